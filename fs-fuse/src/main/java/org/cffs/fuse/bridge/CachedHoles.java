package org.cffs.fuse.bridge;

import static org.cffs.fuse.wire.CachedPages.PAGE_BYTES;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.cffs.api.Stat;
import org.cffs.fuse.wire.CachedPages;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Structs;
import org.jspecify.annotations.Nullable;

/**
 * Finds data that programs have stored into a file's holes through a mapping, and that only the
 * kernel has so far. Such a page was read first, so this remembers where zeros were given to the
 * kernel, and looks at the kernel's pages there. Where it cannot look, a page counts as data.
 */
final class CachedHoles {
  /** No hole is shorter than the smallest block. */
  private static final int PIECE_BYTES = 4096;

  /**
   * A piece that starts with this many zeros may be a hole. To check all of it would slow reads.
   */
  private static final int SAMPLE_BYTES = 32;

  /** Beyond this many ranges in one file, a new one is joined to a neighbour. */
  private static final int MAX_RANGES = 256;

  private final Kernel kernel;

  /** For each inode, the ends of disjoint ranges of whole pages by their starts. */
  private final Map<Long, TreeMap<Long, Long>> rangesByInode = new ConcurrentHashMap<>();

  CachedHoles(Kernel kernel) {
    this.kernel = kernel;
  }

  /** Hears of the answer to a READ, which lies in the buffer before its position. */
  void read(long inode, long offsetBytes, ByteBuffer answer, int startAt) {
    int zerosAt = -1;
    for (int at = startAt; at < answer.limit(); at += PIECE_BYTES) {
      if (CachedPages.isZero(answer, at, Math.min(at + SAMPLE_BYTES, answer.position()))) {
        zerosAt = zerosAt < 0 ? at : zerosAt;
      } else if (zerosAt >= 0) {
        add(inode, offsetBytes + zerosAt - startAt, at - zerosAt);
        zerosAt = -1;
      }
    }
    if (zerosAt >= 0) {
      add(inode, offsetBytes + zerosAt - startAt, answer.limit() - zerosAt);
    }
  }

  /** Hears that the kernel may hold pages of a hole in this range. */
  synchronized void add(long inode, long offsetBytes, int lengthBytes) {
    TreeMap<Long, Long> ranges = rangesByInode.computeIfAbsent(inode, unused -> new TreeMap<>());
    long start = offsetBytes & -PAGE_BYTES;
    long end = Math.max(start, (offsetBytes + lengthBytes + PAGE_BYTES - 1) & -PAGE_BYTES);
    boolean full = ranges.size() >= MAX_RANGES;
    Map.Entry<Long, Long> before = ranges.floorEntry(start);
    if (before != null && (full || before.getValue() >= start)) {
      start = before.getKey();
    } else if (full) {
      end = Math.max(end, ranges.firstKey());
    }
    Map<Long, Long> joined = ranges.subMap(start, true, end, true);
    for (long otherEnd : joined.values()) {
      end = Math.max(end, otherEnd);
    }
    joined.clear();
    ranges.put(start, end);
  }

  /** Hears of a FORGET, after which the kernel may still hold the inode, or hold it again. */
  void forgotten(long inode) {
    if (rangesByInode.containsKey(inode)) {
      synchronized (this) {
        if (!kernel.dropAttributes(inode)) {
          rangesByInode.remove(inode);
        }
      }
    }
  }

  /** The st_blocks to report. tar takes a file with none for all hole, and does not read it. */
  long sectors(Stat stat) {
    long sectors = Structs.sectors(stat);
    if (sectors > 0 || !rangesByInode.containsKey(stat.inode())) {
      return sectors;
    }
    return new Search(stat.inode(), Search.STAT_LOOKS).data(0, stat.sizeBytes()) < stat.sizeBytes()
        ? 1
        : 0;
  }

  /** Begins the search that one LSEEK may make. */
  Search search(long inode) {
    return new Search(inode, Search.SEEK_LOOKS);
  }

  /** What remains, from an offset on, of the first range that ends after it. */
  private synchronized Map.@Nullable Entry<Long, Long> rangeFrom(long inode, long offsetBytes) {
    TreeMap<Long, Long> ranges = rangesByInode.get(inode);
    if (ranges == null) {
      return null;
    }
    Map.Entry<Long, Long> around = ranges.floorEntry(offsetBytes);
    return around != null && around.getValue() > offsetBytes
        ? Map.entry(offsetBytes, around.getValue())
        : ranges.higherEntry(offsetBytes);
  }

  /** A bounded number of looks at one file. Each covers up to 1 MiB, or one missing page. */
  final class Search {
    private static final int STAT_LOOKS = 64;
    private static final int SEEK_LOOKS = 4096;

    private final long inode;
    private int looksLeft;

    private Search(long inode, int looks) {
      this.inode = inode;
      this.looksLeft = looks;
    }

    /** The first offset in a hole where data may have been stored, or else the hole's end. */
    long data(long fromBytes, long endBytes) {
      Map.Entry<Long, Long> range = rangeFrom(inode, fromBytes & -PAGE_BYTES);
      while (range != null && range.getKey() < endBytes) {
        long at = range.getKey();
        CachedPages pages = look(at, Math.min(range.getValue(), endBytes));
        int page = pages == null ? 0 : pages.nonZero().nextSetBit(0);
        if (pages == null || page >= 0) {
          return Math.max(fromBytes, at + (long) page * PAGE_BYTES);
        }
        range = rangeFrom(inode, at + (long) Math.max(1, pages.count()) * PAGE_BYTES);
      }
      return endBytes;
    }

    /** The first offset in a hole where surely nothing was stored, or else the hole's end. */
    long hole(long fromBytes, long endBytes) {
      long at = fromBytes & -PAGE_BYTES;
      while (at < endBytes) {
        Map.Entry<Long, Long> range = rangeFrom(inode, at);
        if (range == null || range.getKey() > at) {
          break;
        }
        CachedPages pages = look(at, Math.min(range.getValue(), endBytes));
        if (pages == null) {
          return endBytes;
        }
        int stored = pages.nonZero().nextClearBit(0);
        if (stored == 0) {
          break;
        }
        at += (long) stored * PAGE_BYTES;
      }
      return Math.min(Math.max(fromBytes, at), endBytes);
    }

    private @Nullable CachedPages look(long fromBytes, long toBytes) {
      int lengthBytes = (int) Math.min(toBytes - fromBytes, Protocol.MAX_DATA_BYTES);
      return looksLeft-- > 0 ? kernel.inspect(inode, fromBytes, lengthBytes) : null;
    }
  }
}
