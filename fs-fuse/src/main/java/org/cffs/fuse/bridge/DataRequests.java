package org.cffs.fuse.bridge;

import java.nio.ByteBuffer;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FsException;
import org.cffs.fuse.transport.Conventions;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Capability;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;

/** The requests about a regular file's bytes. Each starts with a file handle, which is skipped. */
final class DataRequests {

  private static final int WRITE_KILL_SUIDGID = 1 << 2;

  /** A copy cannot be interrupted, so a long one comes back short and the caller goes on. */
  private static final int MAX_COPY_BYTES = 64 << 20;

  /** Before this version the kernel kept a file's old times and blocks after mapped write-back. */
  private static final int REFRESHES_AFTER_WRITE_BACK_MINOR = 36;

  private final FileSystem fileSystem;
  private final Kernel kernel;
  private final SetIdBits setIdBits;
  private final CachedHoles holes;

  DataRequests(FileSystem fileSystem, Kernel kernel, SetIdBits setIdBits, CachedHoles holes) {
    this.holes = holes;
    this.fileSystem = fileSystem;
    this.kernel = kernel;
    this.setIdBits = setIdBits;
  }

  void read(Request request, Reply reply) {
    request.skip(Long.BYTES);
    long offsetBytes = request.getOffset();
    ByteBuffer answer = reply.room(request.getSize());
    int startAt = answer.position();
    fileSystem.read(request.inode(), offsetBytes, answer);
    holes.read(request.inode(), offsetBytes, answer, startAt);
  }

  void write(Request request, Reply reply) {
    long inode = request.inode();
    request.skip(Long.BYTES);
    long offsetBytes = request.getOffset();
    int sizeBytes = request.getSize();
    int flags = request.getInt();
    request.skip(2 * Long.BYTES);
    ByteBuffer data = request.getData(sizeBytes);
    if (request.isWriteBack()) {
      writeBack(inode, offsetBytes, data);
    } else {
      Caller caller = request.caller();
      if ((flags & WRITE_KILL_SUIDGID) != 0) {
        setIdBits.drop(caller, inode);
      } else if (caller.uid() == Credentials.UNKNOWN_ID
          && kernel.protocol().has(Capability.ALLOW_IDMAP)) {
        // The caller has CAP_FSETID, and so is taken for root without the cost of asking /proc.
        caller = new Caller(0, 0, caller.pid());
      }
      sizeBytes = fileSystem.write(caller, inode, offsetBytes, data);
    }
    reply.putInt(sizeBytes).putInt(0);
  }

  private void writeBack(long inode, long offsetBytes, ByteBuffer data) {
    new Conventions(fileSystem).writeMapped(inode, offsetBytes, data);
    if (kernel.protocol().minor() < REFRESHES_AFTER_WRITE_BACK_MINOR) {
      kernel.dropAttributes(inode);
    }
  }

  void allocate(Request request) {
    request.skip(Long.BYTES);
    long offsetBytes = request.getOffset();
    long lengthBytes = request.getOffset();
    Allocation mode = Conventions.allocation(request.getInt());
    long inode = request.inode();
    setIdBits.dropUnlessPrivileged(request.caller(), inode);
    try {
      new Conventions(fileSystem).allocate(request.caller(), inode, mode, offsetBytes, lengthBytes);
    } catch (FsException e) {
      // The first steps may have changed the size and the blocks.
      kernel.dropAttributes(inode);
      throw e;
    }
    if (Conventions.zeroes(mode)) {
      // The kernel keeps the pages that the range covers only in part.
      holes.add(inode, offsetBytes, 1);
      holes.add(inode, offsetBytes + lengthBytes - 1, 1);
    }
  }

  void copy(Request request, Reply reply) {
    request.skip(Long.BYTES);
    long fromBytes = request.getOffset();
    long target = request.getLong();
    request.skip(Long.BYTES);
    long toBytes = request.getOffset();
    int lengthBytes = (int) Math.min(request.getOffset(), MAX_COPY_BYTES);
    if (request.getLong() != 0) {
      throw new FsException(Errno.EINVAL);
    }
    if (lengthBytes > Protocol.MAX_DATA_BYTES) {
      kernel.handOff();
    }
    setIdBits.dropUnlessPrivileged(request.caller(), target);
    int copied = 0;
    try {
      boolean more = true;
      while (more && copied < lengthBytes) {
        int stepBytes = Math.min(lengthBytes - copied, Protocol.MAX_DATA_BYTES);
        reply.begin();
        ByteBuffer scratch = reply.room(stepBytes).slice();
        more = fileSystem.read(request.inode(), fromBytes + copied, scratch) == stepBytes;
        if (scratch.flip().hasRemaining()) {
          copied += fileSystem.write(request.caller(), target, toBytes + copied, scratch);
        }
        more &= !scratch.hasRemaining();
      }
    } catch (FsException e) {
      // What was copied is reported, and the next call meets the error.
      if (copied == 0) {
        throw e;
      }
    }
    reply.begin();
    reply.putInt(copied).putInt(0);
  }
}
