/** What the command and a way of reaching the kernel need to know of each other. */
package org.cffs.fuse.transport;
