/**
 * The kernel's FUSE protocol, as {@code include/uapi/linux/fuse.h} lays it out: messages, their
 * negotiation, and the threads that carry them. Nothing here calls a file system.
 */
package org.cffs.fuse.wire;
