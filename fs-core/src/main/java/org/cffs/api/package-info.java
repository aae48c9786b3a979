/** The public types of C-FFS. {@code org.cffs.Cffs} formats and opens a file system. */
package org.cffs.api;
