/**
 * Turns FUSE requests into calls on a file system.
 *
 * <p>The kernel checks permissions and keeps locks. It sends no OPEN, so there are no file handles:
 * an inode is retained once for each entry that the kernel is given, until the kernel forgets it.
 */
package org.cffs.fuse.bridge;
