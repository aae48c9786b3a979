/** Inodes and what every kind of file shares: extents, unwritten data, and the four tables. */
package org.cffs.internal.inode;
