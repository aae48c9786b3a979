/** The command mkfs.cffs. */
package org.cffs.mkfs;
