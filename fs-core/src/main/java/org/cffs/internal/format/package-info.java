/**
 * The bytes on the disk, as docs/format.md defines them. Most classes are views over a {@link
 * org.cffs.internal.format.Block}; their {@code check} methods must pass before bytes from a disk
 * are trusted.
 */
package org.cffs.internal.format;
