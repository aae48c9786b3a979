package org.cffs.internal.maintenance;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.api.Layout.Range;
import org.cffs.api.TargetException;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.journal.Journal;
import org.jspecify.annotations.Nullable;

/** Reads checksummed things from the device itself, past the cache, and says which are damaged. */
public final class DiskVerifier {
  private static final int MAX_READ_BYTES = 1 << 20;

  /** Reading through a gap this long costs less than a second request. */
  private static final int MAX_GAP_BYTES = 128 << 10;

  private final Superblock superblock;
  private final Device device;
  private final BlockCache blocks;

  private final Journal journal;

  public DiskVerifier(Superblock superblock, Device device, BlockCache blocks, Journal journal) {
    this.superblock = superblock;
    this.device = device;
    this.blocks = blocks;

    this.journal = journal;
  }

  /**
   * Returns the items that fail their checks. Others may be writing, so some may merely have
   * changed.
   */
  List<Checksummed> suspects(List<Checksummed> items) {
    List<Checksummed> sorted =
        items.stream().sorted(Comparator.comparingLong(Checksummed::address)).toList();
    List<Checksummed> suspects = new ArrayList<>();
    for (int first = 0; first < sorted.size(); ) {
      long start = sorted.get(first).address();
      long end = start;
      int next = first;
      for (;
          next < sorted.size() && (next == first || isNear(sorted.get(next), start, end));
          next++) {
        end =
            Math.max(
                end, sorted.get(next).address() + sorted.get(next).ranges().get(0).lengthBytes());
      }
      addSuspects(sorted.subList(first, next), new Range(start, end - start), suspects);
      first = next;
    }
    return suspects;
  }

  private static boolean isNear(Checksummed item, long start, long end) {
    return item.address() - end <= MAX_GAP_BYTES && item.address() - start < MAX_READ_BYTES;
  }

  private void addSuspects(List<Checksummed> items, Range span, List<Checksummed> suspects) {
    try {
      byte[] bytes = read(span);
      for (Checksummed item : items) {
        int from = (int) (item.address() - span.offsetBytes());
        int to = from + (int) item.ranges().get(0).lengthBytes();
        if ((item.ranges().size() > 1
                ? fault(item)
                : item.fault(superblock, Arrays.copyOfRange(bytes, from, to)))
            != null) {
          suspects.add(item);
        }
      }
    } catch (IOException e) {
      suspects.addAll(items);
    }
  }

  /**
   * Whether the item's current bytes should be at its address by now, which is not so for a block
   * that is not yet written, or only to the journal. Call it with the turn, inside a request.
   */
  boolean isWritten(Checksummed item) {
    return !blocks.isFresh(item.address()) && !journal.holds(item.address());
  }

  /** Reads one item, and returns what is wrong with it, or null if it is intact. */
  @Nullable String fault(Checksummed item) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Range range : item.ranges()) {
      try {
        bytes.writeBytes(read(range));
      } catch (IOException e) {
        return unreadable(range.offsetBytes(), e);
      }
    }
    return item.fault(superblock, bytes.toByteArray());
  }

  /** Returns what is wrong with the superblocks and the journal. Call it with the turn. */
  List<String> fixedFaults() {
    List<String> faults = new ArrayList<>();
    for (long address : superblock.geometry().superblockAddresses()) {
      try {
        Superblock.read(device, address);
      } catch (TargetException e) {
        faults.add("the superblock at byte " + address + " is damaged");
      } catch (IOException e) {
        faults.add(unreadable(address, e));
      }
    }
    try {
      long found = Replay.read(device, superblock.withState(0)).nextCommit();
      DamageException.require(
          found >= journal.nextCommit(), "commit " + found + " in the journal is damaged");
    } catch (DamageException e) {
      faults.add(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      faults.add(unreadable(superblock.geometry().journalAddress(), e));
    }
    return faults;
  }

  private static String unreadable(long address, IOException cause) {
    return "a read at byte " + address + " failed: " + cause.getMessage();
  }

  private byte[] read(Range range) throws IOException {
    byte[] bytes = new byte[(int) range.lengthBytes()];
    device.read(range.offsetBytes(), bytes, bytes.length);
    return bytes;
  }
}
