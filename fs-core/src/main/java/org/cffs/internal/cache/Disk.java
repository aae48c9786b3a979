package org.cffs.internal.cache;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.cffs.api.Device;
import org.cffs.api.DiskException;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;

/** The device, with failures as DiskExceptions. It is called without the lock. */
public final class Disk {
  private static final int MAX_REQUEST_BYTES = 1 << 20;
  private static final int WRITERS = 4;

  /** An action on the device. */
  @FunctionalInterface
  private interface Io {
    void run() throws IOException;
  }

  private final Device device;
  private final @Nullable Executor helpers;

  /** Where each writer gathers adjacent buffers. Only one thread writes back at a time. */
  private final byte[][] staging = new byte[WRITERS][0];

  /** Without helpers, one request is sent at a time. */
  public Disk(Device device, @Nullable Executor helpers) {
    this.device = device;
    this.helpers = helpers;
  }

  private static void perform(String what, long address, Io io) {
    try {
      io.run();
    } catch (IOException e) {
      String where = address < 0 ? "" : " at byte " + address;
      throw new DiskException("a " + what + where + " failed: " + e.getMessage(), e);
    }
  }

  void read(long address, byte[] into) {
    perform("read", address, () -> device.read(address, into, into.length));
  }

  public void write(long address, byte[] bytes) {
    perform("write", address, () -> device.write(address, bytes, bytes.length));
  }

  public void write(long address, Superblock superblock) {
    perform("write", address, () -> superblock.write(device, address));
  }

  public void flush() {
    perform("flush", -1, device::flush);
  }

  public void zero(long address, long lengthBytes) {
    perform("write", address, () -> device.zero(address, lengthBytes));
  }

  public boolean discard(long address, long lengthBytes) {
    try {
      return device.discard(address, lengthBytes);
    } catch (IOException e) {
      throw new DiskException("a discard at byte " + address + " failed: " + e.getMessage(), e);
    }
  }

  /**
   * Writes buffers that do not overlap. Those that follow each other on the disk share a request.
   */
  public void writeAll(List<Buffer> buffers) {
    List<List<Buffer>> runs = runs(buffers);
    AtomicInteger next = new AtomicInteger();
    List<CompletableFuture<Void>> others = new ArrayList<>();
    for (int writer = 1; helpers != null && writer < Math.min(WRITERS, runs.size()); writer++) {
      int own = writer;
      others.add(CompletableFuture.runAsync(() -> writeRuns(runs, next, own), helpers));
    }
    try {
      writeRuns(runs, next, 0);
    } finally {
      await(others);
    }
  }

  private static void await(List<CompletableFuture<Void>> writers) {
    try {
      CompletableFuture.allOf(writers.toArray(CompletableFuture<?>[]::new)).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof DiskException failure ? failure : e;
    }
  }

  /** The buffers that each request would write. */
  public static List<List<Buffer>> runs(List<Buffer> buffers) {
    List<List<Buffer>> runs = new ArrayList<>();
    int first = 0;
    for (int index = 1; index <= buffers.size(); index++) {
      if (index == buffers.size()
          || buffers.get(index).address != buffers.get(index - 1).end()
          || buffers.get(index).end() - buffers.get(first).address > MAX_REQUEST_BYTES) {
        runs.add(buffers.subList(first, index));
        first = index;
      }
    }
    return runs;
  }

  private void writeRuns(List<List<Buffer>> runs, AtomicInteger next, int writer) {
    for (int index = next.getAndIncrement(); index < runs.size(); index = next.getAndIncrement()) {
      List<Buffer> run = runs.get(index);
      long start = run.get(0).address;
      int length = (int) (run.get(run.size() - 1).end() - start);
      if (staging[writer].length < length) {
        staging[writer] = new byte[Math.max(length, Math.min(MAX_REQUEST_BYTES, 2 * length))];
      }
      byte[] gathered = staging[writer];
      for (Buffer buffer : run) {
        System.arraycopy(
            buffer.bytes, 0, gathered, (int) (buffer.address - start), buffer.bytes.length);
      }
      perform("write", start, () -> device.write(start, gathered, length));
    }
  }
}
