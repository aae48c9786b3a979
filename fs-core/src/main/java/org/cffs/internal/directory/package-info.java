/** Names: a directory's entries, its hash index, and where an inode lies as its names change. */
package org.cffs.internal.directory;
