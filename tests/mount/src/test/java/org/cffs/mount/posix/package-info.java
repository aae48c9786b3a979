/** The system calls that Java lacks, with names as bytes and failures that carry the errno. */
package org.cffs.mount.posix;
