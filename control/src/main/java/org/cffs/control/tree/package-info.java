/** Walks a tree of a file system by inode number. */
@NullMarked
package org.cffs.control.tree;

import org.jspecify.annotations.NullMarked;
