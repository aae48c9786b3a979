package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.ByteBuffer;
import java.util.SortedMap;
import java.util.function.Consumer;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.internal.commit.AccessTimeRecorder;
import org.cffs.internal.commit.ExtentZeroer;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.file.Contents;
import org.cffs.internal.file.LargeFiles;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Protection;
import org.cffs.internal.layout.DecayLog;
import org.cffs.internal.layout.FullDiskPlacer;
import org.cffs.internal.layout.WriteBack;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Reservations;

/** The calls of {@link FileSystem} that read and change a regular file's content. */
public final class DataCalls {
  private static final int MAX_STEP_BYTES = 1 << 20;
  private static final int MIN_STEP_BYTES = 128 << 10;

  private static final String CAPABILITY = "security.capability";

  private record Piece(int bytes, boolean regroups) {}

  private final Geometry geometry;
  private final Transaction transaction;
  private final Reservations reservations;
  private final Inodes inodes;
  private final Contents contents;
  private final AttributeStore attributes;
  private final UnlinkedInodes unlinked;
  private final WriteBack writeBack;
  private final FullDiskPlacer fullDisk;
  private final ExtentZeroer zeroer;
  private final RequestRunner requests;
  private final AccessTimeRecorder accessTimes;
  private final GroupingKeys keys;

  private final DecayLog decay;

  public DataCalls(
      Geometry geometry,
      Transaction transaction,
      Reservations reservations,
      Inodes inodes,
      Contents contents,
      AttributeStore attributes,
      UnlinkedInodes unlinked,
      WriteBack writeBack,
      FullDiskPlacer fullDisk,
      ExtentZeroer zeroer,
      RequestRunner requests,
      AccessTimeRecorder accessTimes,
      GroupingKeys keys,
      DecayLog decay) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.reservations = reservations;
    this.inodes = inodes;
    this.contents = contents;
    this.attributes = attributes;
    this.unlinked = unlinked;
    this.writeBack = writeBack;
    this.fullDisk = fullDisk;
    this.zeroer = zeroer;
    this.requests = requests;
    this.accessTimes = accessTimes;
    this.keys = keys;
    this.decay = decay;
  }

  /** The longest write whose reservations fit in the journal with room to spare. */
  private int writeStepBytes() {
    long share = Long.highestOneBit(geometry.journalBytes() / 8);
    return (int) Math.max(MIN_STEP_BYTES, Math.min(MAX_STEP_BYTES, share));
  }

  private static Inode regular(Inode inode) {
    refuseIf(inode.isDirectory(), Errno.EISDIR);
    refuseIf(inode.type() != FileType.REGULAR, Errno.EINVAL);
    return inode;
  }

  /**
   * Returns a regular file that is about to be changed. The request first waits for an unfinished
   * truncation, and for write-back if too much is unwritten.
   */
  Inode changeable(long number) {
    Inode inode = regular(inodes.live(number));
    if (inode.isTruncating()) {
      throw new Retry(atEnd -> unlinked.finish(number));
    }
    if (inode.size() > LargeFiles.STREAMED_BYTES) {
      requests.holdBackBulkWriter();
    } else {
      requests.holdBackWriter();
    }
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
      piece = requests.read(() -> read(regular(inodes.live(number)), at, room.rewind(), salvage));
      done += piece.bytes;
    } while (piece.bytes == MAX_STEP_BYTES);
    if (piece.regroups && !salvage) {
      regroup(number);
    }
    into.position(start + done);
    return done;
  }

  /**
   * Reads one piece, and says whether the file should move to the current time key. That happens
   * only if the read updated the access time, so repeated reads do not keep moving the file.
   */
  private Piece read(Inode inode, long offset, ByteBuffer into, boolean salvage) {
    boolean regroups = accessTimes.accessed(inode) && keys.hasOutdatedTimeKey(inode);
    int bytes = contents.read(inode, offset, into, salvage);
    decay.read(inode, offset, bytes);
    return new Piece(bytes, regroups);
  }

  private void regroup(long number) {
    try {
      requests.perform(Requester.SYSTEM, () -> keys.refreshTimeKey(inodes.live(number)));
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
    int length = Math.min(writeStepBytes(), total);
    boolean shortened = false;
    while (true) {
      try {
        writeStep(caller, number, offset + done, from.slice(start + done, length));
        done += length;
        from.position(start + done);
        if (shortened || done == total) {
          return done;
        }
        length = Math.min(writeStepBytes(), total - done);
      } catch (FsException e) {
        shortened = isLackOfSpace(e);
        if (shortened && length > geometry.blockBytes()) {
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
    Requester requester =
        caller.uid() == Caller.OWNER.uid()
            ? requests.read(() -> Requester.ofUid(inodes.live(number).uid()))
            : Requester.of(caller);
    Consumer<Inode> write = inode -> write(caller, requester, inode, offset, bytes.rewind());
    long end = offset + bytes.limit();
    while (true) {
      try {
        requests.perform(requester, () -> write.accept(changeable(number)));
        return;
      } catch (FsException e) {
        if (!isLackOfSpace(e)) {
          throw e;
        }
        if (!zeroer.zeroWithinSize(number, offset, end)) {
          if (zeroer.writePastEnd(
              requester, number, offset, end, () -> write.accept(inodes.live(number)))) {
            return;
          }
          throw e;
        }
      }
    }
  }

  private static boolean isLackOfSpace(FsException e) {
    return e.errno() == Errno.ENOSPC || e.errno() == Errno.EDQUOT;
  }

  private void write(
      Caller caller, Requester requester, Inode inode, long offset, ByteBuffer from) {
    if (!from.hasRemaining()) {
      return;
    }
    Protection.check(inode, offset == inode.size());
    if (caller.uid() != Caller.OWNER.uid()) {
      dropCapability(inode);
    }
    long allocated = inode.allocatedBytes();
    contents.write(inode, offset, from);
    keys.refreshTimeKey(inode);
    inode.touch(transaction.now());
    placeIfUrgent(requester, inode, allocated);
  }

  /**
   * After a change of content, allocates at once what a reservation cannot guarantee: the data of a
   * strictly placed file, or a small file on a disk with no whole block left.
   */
  void placeIfUrgent(Requester requester, Inode inode, long allocatedBefore) {
    boolean grew = inode.allocatedBytes() > allocatedBefore;
    writeBack.placeIfStrict(inode, grew);
    if (grew) {
      fullDisk.placeInHoles(requester, inode);
    }
  }

  void dropCapability(Inode inode) {
    if (inode.attributes() != 0 && !inode.isDirectory()) {
      SortedMap<String, byte[]> values = attributes.load(inode);
      if (values.remove(CAPABILITY) != null) {
        attributes.store(inode, values, inode.attributes());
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
              Requester.of(caller),
              () -> allocateStep(Requester.of(caller), changeable(number), mode, from, end));
    }
  }

  private long allocateStep(Requester requester, Inode inode, Allocation mode, long from, long to) {
    Protection.check(inode, mode == Allocation.ALLOCATE || mode == Allocation.ALLOCATE_KEEP_SIZE);
    long allocated = inode.allocatedBytes();
    if (mode != Allocation.PUNCH) {
      long free = reservations.freeBytes(requester);
      refuseIf(to - from > allocated + Inode.DATA_BYTES + Math.max(0, free), Errno.ENOSPC);
    }
    long reached = contents.allocate(inode, mode, from, to, writeBack::findFor);
    dropCapability(inode);
    inode.touch(transaction.now());
    placeIfUrgent(requester, inode, allocated);

    return reached;
  }

  long seek(long number, long offset, boolean data) {
    long at = offset;
    while (true) {
      long from = at;
      at =
          requests.read(
              () -> {
                Inode inode = regular(inodes.live(number));
                boolean outside = from < 0 || from >= inode.size();
                refuseIf(outside && (data || from == offset), Errno.ENXIO);
                return outside ? from : Math.min(inode.size(), contents.seek(inode, from, data));
              });
      if (at == from) {
        return at;
      }
    }
  }
}
