package org.cffs.control.monitor;

import java.io.IOException;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.control.monitor.TraceEvent.Phase;
import org.jspecify.annotations.Nullable;

/** Passes requests on to a device, counting and tracing them. */
final class WatchedDevice implements Device {
  private final Device device;
  private final Monitor monitor;

  WatchedDevice(Device device, Monitor monitor) {
    this.device = device;
    this.monitor = monitor;
  }

  Device watched() {
    return device;
  }

  @Override
  public long sizeBytes() {
    return device.sizeBytes();
  }

  @Override
  public int sectorBytes() {
    return device.sectorBytes();
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    monitor.reads.count(lengthBytes);
    try (Span span = new Span("read", offsetBytes, lengthBytes)) {
      device.read(offsetBytes, into, lengthBytes);
      span.succeed();
    }
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    monitor.writes.count(lengthBytes);
    try (Span span = new Span("write", offsetBytes, lengthBytes)) {
      device.write(offsetBytes, from, lengthBytes);
      span.succeed();
    }
  }

  @Override
  public void flush() throws IOException {
    monitor.flushes.count(0);
    try (Span span = new Span("flush", 0, 0)) {
      device.flush();
      span.succeed();
    }
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    monitor.writes.count(lengthBytes);
    try (Span span = new Span("zero", offsetBytes, lengthBytes)) {
      device.zero(offsetBytes, lengthBytes);
      span.succeed();
    }
  }

  @Override
  public boolean isSparse() {
    return device.isSparse();
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) throws IOException {
    try (Span span = new Span("discard", offsetBytes, lengthBytes)) {
      boolean discarded = device.discard(offsetBytes, lengthBytes);
      span.succeed();
      return discarded;
    }
  }

  @Override
  public void close() throws IOException {
    device.close();
  }

  /** Traces one request from its making to its closing. */
  private final class Span implements AutoCloseable {
    private final @Nullable TraceRing ring = monitor.ring();
    private final String name;
    private int errno = Errno.EIO.number();

    Span(String name, long offsetBytes, long lengthBytes) {
      this.name = name;
      if (ring != null) {
        ring.add(Phase.BEGIN, EventClass.DISK, name, offsetBytes, lengthBytes);
      }
    }

    void succeed() {
      errno = 0;
    }

    @Override
    public void close() {
      if (ring != null) {
        ring.add(Phase.END, EventClass.DISK, name, errno, 0);
      }
    }
  }
}
