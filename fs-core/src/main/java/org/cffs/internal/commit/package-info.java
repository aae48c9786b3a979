/**
 * Runs requests under the lock, and decides when and in what order their changes reach the disk.
 */
package org.cffs.internal.commit;
