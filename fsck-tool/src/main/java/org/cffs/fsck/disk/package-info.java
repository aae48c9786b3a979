/**
 * Finds the superblock and the committed state, holds changes in memory, and writes them safely.
 */
package org.cffs.fsck.disk;
