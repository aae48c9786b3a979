/** The command {@code cffs-mount}: its options, and the daemon's life from opening to closing. */
package org.cffs.fuse;
