package org.cffs.api;

import java.io.Closeable;
import java.io.IOException;

/**
 * The storage under a file system, and the one interface here that a program may implement. {@code
 * Cffs.openDevice} gives one for a file or a block device.
 *
 * <p>Several threads call it at once. Offsets and lengths are multiples of 512. A write is durable
 * only after a later flush; until then each of its 512-byte sectors may be lost, but not torn.
 */
public interface Device extends Closeable {
  /** The length, which must not shrink while a file system is open. */
  long sizeBytes();

  /** The smallest unit that the device writes: a power of two, and at least 512. */
  int sectorBytes();

  /** Fills the first {@code lengthBytes} of {@code into}, or fails. */
  void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException;

  /** Writes the first {@code lengthBytes} of {@code from}, which is not kept, or fails. */
  void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException;

  /** Makes every write that has returned durable, or fails. */
  void flush() throws IOException;

  /** Makes a range read as zeros, without filling a sparse image. It counts as a write. */
  void zero(long offsetBytes, long lengthBytes) throws IOException;

  /** Gives a range's storage back, leaving its content undefined. False if the device cannot. */
  boolean discard(long offsetBytes, long lengthBytes) throws IOException;

  /**
   * Whether storage is taken only for what has been written, as in a sparse image. If so, the file
   * system discards the space that it frees by defragmenting.
   */
  default boolean isSparse() {
    return false;
  }
}
