/**
 * How one request runs. It holds the one lock, and works on memory alone. If it fails, or needs
 * something from the disk, all that it changed is undone; in the second case the lock is let go,
 * the need is met, and the request starts again. So every request is atomic, and none holds the
 * lock while the disk works. Unless a class says otherwise, its state is guarded by that lock.
 */
package org.cffs.internal.request;
