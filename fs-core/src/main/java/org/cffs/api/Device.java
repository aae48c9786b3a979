package org.cffs.api;

import java.io.Closeable;
import java.io.IOException;

/**
 * The storage under a file system. Several threads call it at once. Offsets and lengths are
 * multiples of 512. A write is durable only after a later flush; until then each of its sectors may
 * be lost.
 */
public interface Device extends Closeable {
  long sizeBytes();

  /** The smallest unit that the device writes. */
  int sectorBytes();

  /** Fills the first {@code lengthBytes} of {@code into}, or fails. */
  void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException;

  /** Writes the first {@code lengthBytes} of {@code from}, which is not kept, or fails. */
  void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException;

  void flush() throws IOException;

  /** Makes a range read as zeros, without filling a sparse image. */
  void zero(long offsetBytes, long lengthBytes) throws IOException;

  /** Gives a range's storage back, leaving its content undefined. False if the device cannot. */
  boolean discard(long offsetBytes, long lengthBytes) throws IOException;
}
