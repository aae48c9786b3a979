/**
 * Where things go: placing delayed data at write-back, moving one inode, and noting where the
 * layout may have decayed.
 */
package org.cffs.internal.layout;
