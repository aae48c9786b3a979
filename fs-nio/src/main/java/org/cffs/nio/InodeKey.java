package org.cffs.nio;

/**
 * Tells a file from every other in this program, including one that reuses its number later.
 *
 * @param device differs for each file system that is opened
 */
record InodeKey(long device, long inode, int generation) {}
