/** Writes whole trees into a file system, packs them into archives, and erases them. */
@NullMarked
package org.cffs.control.tree;

import org.jspecify.annotations.NullMarked;
