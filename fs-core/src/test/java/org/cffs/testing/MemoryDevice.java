package org.cffs.testing;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.testing.DeviceRequest.Kind;
import org.jspecify.annotations.Nullable;

/**
 * A device over an {@link SparseImage}, whose requests can be recorded, held up or made to fail.
 */
public final class MemoryDevice implements Device {
  /** Sees each request first, on the thread that makes it. It may block, or refuse by throwing. */
  public interface Gate {
    Gate OPEN = request -> {};

    /** Fails every read that covers an address. */
    static Gate unreadable(long address) {
      return request -> {
        long into = address - request.offsetBytes();
        if (request.kind() == Kind.READ && into >= 0 && into < request.lengthBytes()) {
          throw new IOException("bad sector");
        }
      };
    }

    void admit(DeviceRequest request) throws IOException;
  }

  private final SparseImage image;
  private final int sectorBytes;
  private volatile Gate gate = Gate.OPEN;
  private @Nullable List<DeviceRequest> log;

  public MemoryDevice(SparseImage image, int sectorBytes) {
    this.image = image;
    this.sectorBytes = sectorBytes;
  }

  public void gate(Gate value) {
    gate = value;
  }

  /** The present bytes, flushed or not. */
  public synchronized SparseImage snapshot() {
    return image.copy();
  }

  /** Starts a new log of all requests but reads, and returns the bytes that it starts from. */
  public synchronized SparseImage record() {
    log = new ArrayList<>();
    return image.copy();
  }

  public synchronized List<DeviceRequest> log() {
    return log == null ? List.of() : List.copyOf(log);
  }

  public synchronized int logLength() {
    return log == null ? 0 : log.size();
  }

  @Override
  public long sizeBytes() {
    return image.sizeBytes();
  }

  @Override
  public int sectorBytes() {
    return sectorBytes;
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    admit(new DeviceRequest(Kind.READ, offsetBytes, lengthBytes, null));
    synchronized (this) {
      image.read(offsetBytes, into, lengthBytes);
    }
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    submit(DeviceRequest.write(offsetBytes, Arrays.copyOf(from, lengthBytes)));
  }

  @Override
  public void flush() throws IOException {
    submit(DeviceRequest.FLUSH);
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    submit(new DeviceRequest(Kind.ZERO, offsetBytes, lengthBytes, null));
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) throws IOException {
    submit(new DeviceRequest(Kind.DISCARD, offsetBytes, lengthBytes, null));
    return true;
  }

  @Override
  public boolean isSparse() {
    return true;
  }

  @Override
  public void close() {}

  /** Carries out a request without asking the gate. */
  public synchronized void force(DeviceRequest request) {
    request.applyTo(image);
    if (log != null) {
      log.add(request);
    }
  }

  private void submit(DeviceRequest request) throws IOException {
    admit(request);
    force(request);
  }

  private void admit(DeviceRequest request) throws IOException {
    long offset = request.offsetBytes();
    long length = request.lengthBytes();
    if (offset < 0 || length < 0 || offset + length > sizeBytes() || (offset | length) % 512 != 0) {
      throw new AssertionError("outside the device, or not in whole sectors: " + request);
    }
    gate.admit(request);
  }
}
