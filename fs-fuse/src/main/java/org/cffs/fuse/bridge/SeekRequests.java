package org.cffs.fuse.bridge;

import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.fuse.transport.Conventions;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.os.Os;

/**
 * LSEEK. A hole may have been written through a mapping, with the page still in the kernel, and
 * calling it a hole would make cp lose that data. So the kernel is asked too, and then the file
 * system again, in case the page moved from one to the other meanwhile.
 */
final class SeekRequests {
  private final FileSystem fileSystem;
  private final CachedHoles holes;

  SeekRequests(FileSystem fileSystem, CachedHoles holes) {
    this.fileSystem = fileSystem;
    this.holes = holes;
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
    if (fileSystem.seekHole(inode, offsetBytes) != offsetBytes) {
      return offsetBytes;
    }
    long sizeBytes = fileSystem.stat(inode).sizeBytes();
    long storedBytes =
        holes.search(inode).data(offsetBytes, endOfHole(inode, offsetBytes, sizeBytes));
    long dataBytes = Math.min(storedBytes, endOfHole(inode, offsetBytes, sizeBytes));
    if (dataBytes >= sizeBytes) {
      throw new FsException(Errno.ENXIO);
    }
    return dataBytes;
  }

  private long hole(long inode, long offsetBytes) {
    long holeBytes = fileSystem.seekHole(inode, offsetBytes);
    long sizeBytes = fileSystem.stat(inode).sizeBytes();
    CachedHoles.Search search = holes.search(inode);
    while (holeBytes < sizeBytes) {
      long emptyBytes = search.hole(holeBytes, endOfHole(inode, holeBytes, sizeBytes));
      long nextBytes = emptyBytes < sizeBytes ? fileSystem.seekHole(inode, emptyBytes) : sizeBytes;
      if (nextBytes == holeBytes) {
        break;
      }
      holeBytes = nextBytes;
    }
    return holeBytes;
  }

  private long endOfHole(long inode, long startBytes, long sizeBytes) {
    return new Conventions(fileSystem).nextData(inode, startBytes, sizeBytes);
  }
}
