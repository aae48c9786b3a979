package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.ByteBuffer;
import java.util.SortedMap;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.internal.format.Inode;
import org.cffs.internal.request.Claim;
import org.cffs.internal.request.Retry;

/** The calls of {@link FileSystem} that read and change a regular file's content. */
final class DataCalls {
  private static final int MAX_STEP_BYTES = 1 << 20;
  private static final int MIN_STEP_BYTES = 128 << 10;

  private static final String CAPABILITY = "security.capability";

  private record Piece(int bytes, boolean regroups) {}

  private final Layers layers;
  private final Upkeep upkeep;
  private final Requests requests;

  /** The longest write whose promises fit in the journal with room to spare. */
  private final int writeStepBytes;

  DataCalls(Layers layers, Upkeep upkeep) {
    this.layers = layers;
    this.upkeep = upkeep;
    requests = upkeep.requests;
    long share = Long.highestOneBit(layers.geometry.journalBytes() / 8);
    writeStepBytes = (int) Math.max(MIN_STEP_BYTES, Math.min(MAX_STEP_BYTES, share));
  }

  private static Inode regular(Inode inode) {
    refuseIf(inode.isDirectory(), Errno.EISDIR);
    refuseIf(inode.type() != FileType.REGULAR, Errno.EINVAL);
    return inode;
  }

  /** A regular file whose content may be changed now. */
  Inode changeable(long number) {
    Inode inode = regular(layers.live(number));
    if (inode.isTruncating()) {
      throw new Retry(atEnd -> upkeep.orphans.finish(number));
    }
    requests.holdBackWriter();
    return inode;
  }

  int read(long number, long offset, ByteBuffer into, boolean salvage) {
    refuseIf(offset < 0, Errno.EINVAL);
    int start = into.position();
    int done = 0;
    Piece piece;
    do {
      long at = offset + done;
      ByteBuffer room = into.slice(start + done, Math.min(MAX_STEP_BYTES, into.remaining() - done));
      piece = requests.read(() -> read(regular(layers.live(number)), at, room.rewind(), salvage));
      done += piece.bytes;
    } while (piece.bytes == MAX_STEP_BYTES);
    if (piece.regroups && !salvage) {
      regroup(number);
    }
    into.position(start + done);
    return done;
  }

  /** A file follows its readers only as often as its access time does, so it cannot shuttle. */
  private Piece read(Inode inode, long offset, ByteBuffer into, boolean salvage) {
    boolean regroups = upkeep.accesses.accessed(inode) && layers.keys.isBehindTheTimes(inode);
    return new Piece(layers.contents.read(inode, offset, into, salvage), regroups);
  }

  private void regroup(long number) {
    try {
      requests.perform(Claim.HIDDEN, () -> layers.keys.keepUp(layers.live(number)));
    } catch (FsException expected) {
      // The read has succeeded, and the file can stay where it is.
    }
  }

  int write(Caller caller, long number, long offset, ByteBuffer from) {
    refuseIf(offset < 0, Errno.EINVAL);
    refuseIf(offset >= FileSystem.MAX_FILE_BYTES && from.hasRemaining(), Errno.EFBIG);
    int start = from.position();
    int total = (int) Math.max(0, Math.min(from.remaining(), FileSystem.MAX_FILE_BYTES - offset));
    int done = 0;
    int length = Math.min(writeStepBytes, total);
    boolean shortened = false;
    while (true) {
      try {
        writeStep(caller, number, offset + done, from.slice(start + done, length));
        done += length;
        from.position(start + done);
        if (shortened || done == total) {
          return done;
        }
        length = Math.min(writeStepBytes, total - done);
      } catch (FsException e) {
        shortened = e.errno() == Errno.ENOSPC || e.errno() == Errno.EDQUOT;
        if (shortened && length > layers.geometry.blockBytes()) {
          length = Integer.highestOneBit(length - 1);
        } else if (shortened && done > 0) {
          return done;
        } else {
          throw e;
        }
      }
    }
  }

  private void writeStep(Caller caller, long number, long offset, ByteBuffer bytes) {
    requests.perform(
        Claim.of(caller), () -> write(caller, changeable(number), offset, bytes.rewind()));
  }

  private void write(Caller caller, Inode inode, long offset, ByteBuffer from) {
    if (!from.hasRemaining()) {
      return;
    }
    if (caller.uid() == Caller.OWNER.uid()) {
      layers.transaction.setClaim(inode.uid() == 0 ? Claim.ROOT : Claim.USER);
    } else {
      dropCapability(inode);
    }
    long allocated = inode.allocatedBytes();
    layers.contents.write(inode, offset, from);
    layers.keys.keepUp(inode);
    inode.touch(layers.transaction.now());
    settle(inode, allocated);
  }

  /** Ends a change of content. One that took no more space is a rewrite, and cannot be refused. */
  void settle(Inode inode, long allocatedBefore) {
    boolean grew = inode.allocatedBytes() > allocatedBefore;
    if (!grew) {
      layers.transaction.setClaim(Claim.HIDDEN);
    }
    upkeep.placer.placeIfStrict(inode, grew);
  }

  void dropCapability(Inode inode) {
    if (inode.attributes() != 0 && !inode.isDirectory()) {
      SortedMap<String, byte[]> attributes = layers.attributes.load(inode);
      if (attributes.remove(CAPABILITY) != null) {
        layers.attributes.store(inode, attributes, inode.attributes());
      }
    }
  }

  void allocate(Caller caller, long number, Allocation mode, long offset, long length) {
    refuseIf(offset < 0 || length <= 0, Errno.EINVAL);
    refuseIf(length > FileSystem.MAX_FILE_BYTES - offset, Errno.EFBIG);
    long end = offset + length;
    long at = offset;
    while (at < end) {
      long from = at;
      at =
          requests.change(
              Claim.of(caller), () -> allocateStep(changeable(number), mode, from, end));
    }
  }

  private long allocateStep(Inode inode, Allocation mode, long from, long to) {
    long allocated = inode.allocatedBytes();
    if (mode != Allocation.PUNCH) {
      long free = layers.budget.freeBytes(layers.transaction.claim());
      refuseIf(to - from > allocated + Inode.DATA_BYTES + Math.max(0, free), Errno.ENOSPC);
    }
    long reached = layers.contents.allocate(inode, mode, from, to, upkeep.placer::findFor);
    dropCapability(inode);
    inode.touch(layers.transaction.now());
    settle(inode, allocated);
    if (mode == Allocation.PUNCH) {
      layers.transaction.setClaim(Claim.HIDDEN);
    }
    return reached;
  }

  long seek(long number, long offset, boolean data) {
    long at = offset;
    while (true) {
      long from = at;
      at =
          requests.read(
              () -> {
                Inode inode = regular(layers.live(number));
                boolean outside = from < 0 || from >= inode.size();
                refuseIf(outside && (data || from == offset), Errno.ENXIO);
                return outside
                    ? from
                    : Math.min(inode.size(), layers.contents.seek(inode, from, data));
              });
      if (at == from) {
        return at;
      }
    }
  }
}
