/** The C calls and the native memory that only the mount needs. */
package org.cffs.fuse.os;
