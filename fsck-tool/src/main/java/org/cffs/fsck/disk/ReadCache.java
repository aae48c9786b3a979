package org.cffs.fsck.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.cffs.api.Device;
import org.cffs.internal.format.Align;

/** Reads the device in large aligned pieces, so that a group costs a request or two. */
final class ReadCache {
  private static final int PIECE_BYTES = 64 << 10;
  private static final int SLOTS = 61;

  private final Device device;
  private final long endBytes;
  private final byte[][] pieces = new byte[SLOTS][];
  private final long[] starts = new long[SLOTS];

  ReadCache(Device device, long endBytes) {
    this.device = device;
    this.endBytes = endBytes;
  }

  void read(long address, byte[] into, int offset, int length) {
    for (int done = 0; done < length; ) {
      long at = address + done;
      int skipped = (int) (at % PIECE_BYTES);
      int count = Math.min(length - done, PIECE_BYTES - skipped);
      try {
        System.arraycopy(piece(at), skipped, into, offset + done, count);
      } catch (IOException perhapsElsewhereInThePiece) {
        System.arraycopy(readExactly(at, count), 0, into, offset + done, count);
      }
      done += count;
    }
  }

  private byte[] piece(long address) throws IOException {
    long start = Align.down(address, PIECE_BYTES);
    int slot = (int) (start / PIECE_BYTES % SLOTS);
    if (pieces[slot] == null) {
      pieces[slot] = new byte[PIECE_BYTES];
    } else if (starts[slot] == start) {
      return pieces[slot];
    }
    starts[slot] = -1;
    device.read(start, pieces[slot], (int) Math.min(PIECE_BYTES, endBytes - start));
    starts[slot] = start;
    return pieces[slot];
  }

  /** What cannot be read is never taken for destroyed, since the fault may pass. */
  private byte[] readExactly(long address, int length) {
    byte[] bytes = new byte[length];
    try {
      device.read(address, bytes, length);
    } catch (IOException e) {
      throw new UncheckedIOException(
          new IOException(
              "cannot read byte %d (%s); copy the device with ddrescue and check the copy"
                  .formatted(address, e.getMessage()),
              e));
    }
    return bytes;
  }
}
