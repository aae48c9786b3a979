package org.cffs;

import java.util.concurrent.atomic.AtomicLong;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;

/** Counts a device's reads and writes. */
final class Traffic implements MemoryDevice.Gate {
  final AtomicLong reads = new AtomicLong();
  final AtomicLong readBytes = new AtomicLong();
  final AtomicLong writes = new AtomicLong();
  final AtomicLong writtenBytes = new AtomicLong();

  void reset() {
    reads.set(0);
    readBytes.set(0);
    writes.set(0);
    writtenBytes.set(0);
  }

  @Override
  public void admit(DeviceRequest request) {
    if (request.kind() == DeviceRequest.Kind.READ) {
      reads.incrementAndGet();
      readBytes.addAndGet(request.lengthBytes());
    } else if (request.kind() == DeviceRequest.Kind.WRITE) {
      writes.incrementAndGet();
      writtenBytes.addAndGet(request.lengthBytes());
    }
  }
}
