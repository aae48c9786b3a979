package org.cffs.testing;

import org.jspecify.annotations.Nullable;

/**
 * One request to a device.
 *
 * @param data what a write carries, and null for the other kinds
 */
@SuppressWarnings("ArrayRecordComponent") // Requests are never compared, nor their data changed.
public record DeviceRequest(Kind kind, long offsetBytes, long lengthBytes, byte @Nullable [] data) {
  public static final DeviceRequest FLUSH = new DeviceRequest(Kind.FLUSH, 0, 0, null);

  /** Takes a request's place in a log, so that the others keep their positions. */
  public static final DeviceRequest NOTHING = new DeviceRequest(Kind.READ, 0, 0, null);

  /** The methods of a device. */
  public enum Kind {
    READ,
    WRITE,
    ZERO,
    DISCARD,
    FLUSH
  }

  public static DeviceRequest write(long offsetBytes, byte[] data) {
    return new DeviceRequest(Kind.WRITE, offsetBytes, data.length, data);
  }

  public boolean changesBytes() {
    return kind != Kind.READ && kind != Kind.FLUSH;
  }

  public void applyTo(SparseImage image) {
    applyPartTo(image, 0, lengthBytes);
  }

  /** Carries out only that part of the request which starts {@code skippedBytes} into it. */
  void applyPartTo(SparseImage image, long skippedBytes, long partBytes) {
    if (data != null) {
      image.write(offsetBytes + skippedBytes, data, (int) skippedBytes, (int) partBytes);
    } else if (changesBytes()) {
      image.erase(offsetBytes + skippedBytes, partBytes, kind == Kind.ZERO);
    }
  }

  @Override
  public String toString() {
    return kind + " " + offsetBytes + "+" + lengthBytes;
  }
}
