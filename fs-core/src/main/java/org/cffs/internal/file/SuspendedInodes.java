package org.cffs.internal.file;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.request.Retry;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.FreeMaps;

/**
 * Open deleted files that a full disk has no room to record. On the disk such a file is freed
 * already, which is all that a mount after a crash would do with it. Its space is kept from reuse
 * and its metadata stays in memory, so it can be put back whenever it is used.
 */
public final class SuspendedInodes {
  // A file beyond these limits is not suspended. A disk holds so few of them that the hidden
  // reserve has room to record them.
  private static final int MAX_EXTENTS = 256;
  private static final long MAX_BYTES = 1L << 30;

  private record State(
      Inode inode, long bytes, List<Extent> extents, SortedMap<String, byte[]> attributes) {}

  private final Transaction transaction;
  private final Inodes inodes;
  private final Extents extents;
  private final FreeMaps maps;
  private final AttributeStore attributes;
  private final QuotaCharges charges;
  private final QuotaTable quotas;

  private final Long2ObjectOpenHashMap<State> suspended = new Long2ObjectOpenHashMap<>();

  public SuspendedInodes(
      Transaction transaction,
      Inodes inodes,
      Extents extents,
      FreeMaps maps,
      AttributeStore attributes,
      QuotaCharges charges,
      QuotaTable quotas) {
    this.transaction = transaction;
    this.inodes = inodes;
    this.extents = extents;
    this.maps = maps;
    this.attributes = attributes;
    this.charges = charges;
    this.quotas = quotas;
  }

  boolean has(long number) {
    return suspended.containsKey(number);
  }

  /** Whether one request can suspend the inode. It must have no delayed data. */
  boolean fits(Inode inode) {
    return !inode.isTruncating()
        && inode.allocatedBytes() <= MAX_BYTES
        && extentsOf(inode).size() <= MAX_EXTENTS;
  }

  /** Takes a detached inode off the disk. The remedy must call {@link #resume}. */
  void suspend(Inode copy, Retry.Remedy remedy) {
    long number = copy.number();
    State state = new State(copy, copy.allocatedBytes(), extentsOf(copy), attributes.load(copy));
    quotas.countOffDisk(copy, state.bytes, 1);
    for (Extent extent : state.extents) {
      extents.remove(copy, extent);
      maps.freeAndKeep(extent.address(), extent.length());
    }
    attributes.discard(copy);
    charges.count(copy, -1);
    inodes.suspend(copy, remedy);
    suspended.put(number, state);
    transaction.onUndo(() -> suspended.remove(number));
  }

  /** Puts an inode's number, data and attributes back, and returns it detached. */
  Inode resume(long number) {
    State state = suspended.remove(number);
    transaction.onUndo(() -> suspended.put(number, state));
    Inode copy = Inode.detached();
    copy.copyFrom(state.inode);
    quotas.countOffDisk(copy, -state.bytes, -1);
    inodes.resume(copy);
    charges.count(copy, 1);
    for (Extent extent : state.extents) {
      maps.takeKept(extent.address(), extent.length());
      extents.insert(copy, extent);
    }
    attributes.store(copy, state.attributes, 0);
    // Like a deletion, this may use all of the hidden reserve: the next commit gives it back.
    charges.declare(QuotaCharges.Effect.REMOVES);
    return copy;
  }

  /** Lists an inode's extents, stopping at one more than {@link #MAX_EXTENTS}. */
  private List<Extent> extentsOf(Inode inode) {
    List<Extent> found = new ArrayList<>();
    Extent extent = inode.storage() == Storage.IMMEDIATE ? null : extents.from(inode, 0);
    while (extent != null && found.size() <= MAX_EXTENTS) {
      found.add(extent);
      extent = extents.from(inode, extent.end());
    }
    return found;
  }
}
