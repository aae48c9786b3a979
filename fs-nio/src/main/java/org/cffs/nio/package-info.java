/** A C-FFS image as a {@link java.nio.file.FileSystem}, built on {@link org.cffs.api} alone. */
package org.cffs.nio;
