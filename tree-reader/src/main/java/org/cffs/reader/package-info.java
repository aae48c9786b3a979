/** Reads the directory, file or archive that {@code mkfs.cffs -d} or {@code cffs import} names. */
package org.cffs.reader;
