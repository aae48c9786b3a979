package org.cffs.cli.probe;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/** An image or a block device, opened only for reading, and past the host's cache if it can be. */
final class UncachedFile implements Probe.Source, Closeable {
  private static final int ALIGNMENT_BYTES = Probe.SMALL_READ_BYTES;

  private final ByteBuffer buffer =
      ByteBuffer.allocateDirect(Probe.LARGEST_READ_BYTES + 2 * ALIGNMENT_BYTES)
          .alignedSlice(ALIGNMENT_BYTES);
  private final Descriptor file;
  private final long startBytes;
  private final long sizeBytes;
  private final boolean unreliable;

  private UncachedFile(Descriptor file, long offsetBytes, boolean unreliable) {
    this.file = file;
    this.startBytes = offsetBytes + Math.floorMod(-offsetBytes, ALIGNMENT_BYTES);
    this.sizeBytes = Math.max(0, Os.LIBC.lseek(file.number(), 0, Os.SEEK_END) - startBytes);
    this.unreliable = unreliable;
  }

  static UncachedFile open(Path target, long offsetBytes) throws IOException {
    FileStatus status = FileStatus.of(target);
    boolean image = status.type() == FileType.REGULAR;
    if (!image && status.type() != FileType.BLOCK_DEVICE) {
      throw new IOException("neither an image file nor a block device");
    }
    boolean unreliable =
        image ? status.allocatedBytes() < status.sizeBytes() / 2 : isCachedLoop(status.device());
    try {
      return new UncachedFile(
          Descriptor.open(target, Os.O_RDONLY | Os.O_DIRECT), offsetBytes, unreliable);
    } catch (OsException e) {
      if (!e.is(Errno.EINVAL)) {
        throw e;
      }
      return new UncachedFile(Descriptor.open(target, Os.O_RDONLY), offsetBytes, true);
    }
  }

  /** Unless it is told otherwise, a loop device reads its file through the host's cache. */
  private static boolean isCachedLoop(long device) throws IOException {
    Path direct = Path.of("/sys/dev/block", DeviceNumbers.name(device), "loop/dio");
    return Files.exists(direct) && Files.readString(direct).startsWith("0");
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public boolean isUnreliable() {
    return unreliable;
  }

  @Override
  public void read(long offsetBytes, int lengthBytes) throws IOException {
    long count = Os.LIBC.pread(file.number(), buffer, lengthBytes, startBytes + offsetBytes);
    if (Os.check(count) != lengthBytes) {
      throw new EOFException("a read at byte " + (startBytes + offsetBytes) + " came back short");
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
