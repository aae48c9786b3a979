/**
 * Drives the real commands from tests: a {@link org.cffs.mount.harness.Workspace} makes images,
 * mounts them with the daemon as a separate process, and cleans up whatever happens.
 */
package org.cffs.mount.harness;
