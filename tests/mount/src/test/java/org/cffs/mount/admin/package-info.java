/** The {@code cffs} command on real mounts. */
package org.cffs.mount.admin;
