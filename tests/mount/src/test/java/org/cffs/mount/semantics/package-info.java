/**
 * UNIX behaviour, seen through real mounts. The scenarios need only a directory, so they also run
 * on ext4, which proves that they expect the right thing.
 */
package org.cffs.mount.semantics;
