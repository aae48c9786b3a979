/** C-FFS on a network volume. */
package org.cffs.mount.network;
