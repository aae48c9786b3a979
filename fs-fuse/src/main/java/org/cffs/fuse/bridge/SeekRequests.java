package org.cffs.fuse.bridge;

import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.os.Os;

/**
 * LSEEK. A hole may have been written through a mapping, with the page still in the kernel, and
 * calling it a hole would make cp lose that data. So a hole is reported only after the kernel has
 * written its pages back. Where that cannot be had it counts as data, which is always allowed.
 */
final class SeekRequests {
  private final FileSystem fileSystem;
  private final Kernel kernel;

  SeekRequests(FileSystem fileSystem, Kernel kernel) {
    this.fileSystem = fileSystem;
    this.kernel = kernel;
  }

  void seek(Request request, Reply reply) {
    long inode = request.inode();
    request.skip(Long.BYTES);
    long offsetBytes = request.getLong();
    int whence = request.getInt();
    if (whence != Os.SEEK_DATA && whence != Os.SEEK_HOLE) {
      throw new FsException(Errno.EINVAL);
    }
    if (offsetBytes < 0) {
      throw new FsException(Errno.ENXIO);
    }
    reply.putLong(whence == Os.SEEK_DATA ? data(inode, offsetBytes) : hole(inode, offsetBytes));
  }

  private long data(long inode, long offsetBytes) {
    boolean inHole = fileSystem.seekHole(inode, offsetBytes) == offsetBytes;
    if (inHole
        && kernel.dropPages(inode, offsetBytes, endOfHole(inode, offsetBytes) - offsetBytes)) {
      return fileSystem.seekData(inode, offsetBytes);
    }
    return offsetBytes;
  }

  private long hole(long inode, long offsetBytes) {
    long holeBytes = fileSystem.seekHole(inode, offsetBytes);
    long sizeBytes = fileSystem.stat(inode).sizeBytes();
    long settledBytes = 0;
    while (holeBytes >= settledBytes && holeBytes < sizeBytes) {
      settledBytes = endOfHole(inode, holeBytes);
      if (!kernel.dropPages(inode, holeBytes, settledBytes - holeBytes)) {
        return sizeBytes;
      }
      holeBytes = fileSystem.seekHole(inode, offsetBytes);
    }
    return holeBytes;
  }

  private long endOfHole(long inode, long startBytes) {
    try {
      return Math.max(startBytes + 1, fileSystem.seekData(inode, startBytes));
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
      return Long.MAX_VALUE;
    }
  }
}
