/** Attaching a FUSE connection to a directory, and detaching it again. */
package org.cffs.fuse.mount;
