package org.cffs.model;

import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;

/** Fails one request of a kind, or that and every later request. A failed write is half done. */
final class Fault implements MemoryDevice.Gate {
  private final MemoryDevice device;
  private final DeviceRequest.Kind kind;
  private final boolean lasting;
  private int remaining;
  private int position = -1;

  /** Lets so many requests of the kind pass first. */
  Fault(MemoryDevice device, DeviceRequest.Kind kind, int passing, boolean lasting) {
    this.device = device;
    this.kind = kind;
    this.remaining = passing;
    this.lasting = lasting;
  }

  @Override
  public synchronized void admit(DeviceRequest request) throws IOException {
    if (lasting && hasStruck()) {
      throw new IOException("the disk is gone");
    }
    if (request.kind() == kind && remaining-- == 0) {
      position = device.logLength();
      if (kind == DeviceRequest.Kind.WRITE) {
        byte[] data = Objects.requireNonNull(request.data());
        device.force(
            DeviceRequest.write(
                request.offsetBytes(), Arrays.copyOf(data, data.length / 1024 * 512)));
      }
      throw new IOException("the disk refused " + request);
    }
  }

  synchronized boolean hasStruck() {
    return position >= 0;
  }

  boolean dropsUnflushed() {
    return kind == DeviceRequest.Kind.FLUSH;
  }

  /** The length of the device's log when it struck. */
  synchronized int position() {
    return position;
  }
}
