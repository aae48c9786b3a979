/**
 * {@code transport=libfuse}: a thin adapter from libfuse 2's calls by path, through jnr-fuse, to
 * the file system's calls by inode. docs/semantics.md lists what it cannot do.
 */
package org.cffs.fuse.libfuse;
