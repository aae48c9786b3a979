package org.cffs.admin.image;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.cli.Progress;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;

/** Copies the bytes of files to the host, leaving holes as holes. */
final class ContentCopier {
  private final FileSystem fileSystem;
  private final Progress progress;
  private final BooleanSupplier interrupted;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 20);

  ContentCopier(FileSystem fileSystem, Progress progress, BooleanSupplier interrupted) {
    this.interrupted = interrupted;
    this.fileSystem = fileSystem;
    this.progress = progress;
  }

  void copy(Stat from, Descriptor to) throws IOException {
    long endBytes = 0;
    while (endBytes < from.sizeBytes()) {
      long startBytes = nextData(from, endBytes);
      if (startBytes >= from.sizeBytes()) {
        Os.check(Os.LIBC.ftruncate(to.number(), from.sizeBytes()));
        return;
      }
      endBytes = fileSystem.seekHole(from.inode(), startBytes);
      copyRun(from.inode(), startBytes, endBytes, to);
    }
  }

  private long nextData(Stat file, long offsetBytes) {
    try {
      return fileSystem.seekData(file.inode(), offsetBytes);
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
      return file.sizeBytes();
    }
  }

  private void copyRun(long inode, long startBytes, long endBytes, Descriptor to)
      throws IOException {
    long offsetBytes = startBytes;
    do {
      if (interrupted.getAsBoolean()) {
        throw new InterruptedIOException("left out, since it was not finished");
      }
      buffer.clear().limit((int) Math.min(buffer.capacity(), endBytes - offsetBytes));
      if (fileSystem.read(inode, offsetBytes, buffer) == 0) {
        throw new IOException("it is shorter than its size; the image is damaged");
      }
      buffer.flip();
      while (buffer.hasRemaining()) {
        long written =
            Os.check(Os.LIBC.pwrite(to.number(), buffer, buffer.remaining(), offsetBytes));
        buffer.position(buffer.position() + (int) written);
        offsetBytes += written;
        progress.advance(written);
      }
    } while (offsetBytes < endBytes);
  }
}
