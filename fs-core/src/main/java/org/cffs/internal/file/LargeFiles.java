package org.cffs.internal.file;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.DelayedData;
import org.cffs.internal.inode.DelayedData.Page;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the bytes of large files. A byte comes from a delayed page if there is one, else
 * from an extent, and else is a hole. What the last block holds past the size is undefined, and is
 * zeroed when the file grows over it.
 */
public final class LargeFiles {
  /** The data of a larger file is not kept in the cache, since the kernel keeps its own copy. */
  public static final long STREAMED_BYTES = 4 << 20;

  private static final byte[] ZEROS = new byte[64 << 10];

  private final int blockBytes;
  private final Transaction transaction;
  private final Reader reader;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final QuotaCharges charges;

  public LargeFiles(
      Geometry geometry,
      Transaction transaction,
      Reader reader,
      Extents extents,
      DelayedWrites delayed,
      QuotaCharges charges) {
    this.transaction = transaction;
    this.reader = reader;
    this.extents = extents;
    this.delayed = delayed;
    this.charges = charges;
    blockBytes = geometry.blockBytes();
  }

  private @Nullable Page page(Inode inode, long pageOffset) {
    DelayedData pending = delayed.find(inode.number());
    return pending == null ? null : pending.pages().get(pageOffset);
  }

  /** The offset of the first delayed page from a page's offset on, or the largest offset. */
  long nextPage(Inode inode, long from) {
    DelayedData pending = delayed.find(inode.number());
    var later = pending == null ? null : pending.pages().keySet().iterator(from - 1);
    return later != null && later.hasNext() ? later.nextLong() : Long.MAX_VALUE;
  }

  /** Copies a range, which may reach the end of the last block, and advances the buffer. */
  void read(Inode inode, long offset, int length, ByteBuffer into) {
    long end = offset + length;
    long at = offset;
    while (at < end) {
      long pageOffset = Align.down(at, blockBytes);
      Page page = page(inode, pageOffset);
      long next;
      if (page != null) {
        next = Math.min(end, pageOffset + blockBytes);
        into.put(page.bytes(), (int) (at - pageOffset), (int) (next - at));
      } else {
        next = readStored(inode, at, Math.min(end, nextPage(inode, pageOffset)), into);
      }
      at = next;
    }
  }

  /** Copies from one extent or hole, and returns where that ended. */
  private long readStored(Inode inode, long from, long limit, ByteBuffer into) {
    Extent extent = extents.from(inode, from);
    boolean mapped = extent != null && extent.logical() <= from;
    long to = extent == null ? limit : Math.min(limit, mapped ? extent.end() : extent.logical());
    if (extent == null || !mapped || extent.unwritten()) {
      int count = (int) Math.min(to - from, ZEROS.length);
      into.put(ZEROS, 0, count);
      return from + count;
    }
    long address = extent.addressOf(from);
    boolean streamed = inode.size() > STREAMED_BYTES;
    ReadKind medium = from == 0 ? ReadKind.MEDIUM_FILE : ReadKind.INSIDE_MEDIUM_FILE;
    // Read ahead past this extent in a long file: its extents tend to lie in order on the disk.
    long end = Math.min(streamed ? Long.MAX_VALUE : extent.end(), inode.size());
    long moreBytes = Math.max(0, end - to);
    reader.read(
        address, (int) (to - from), into, streamed ? ReadKind.LONG_FILE : medium, moreBytes);
    if (streamed) {
      transaction.afterwards(() -> reader.dropBehind(address, to - from));
    }
    return to;
  }

  /** Writes a range from the buffer, advancing it. The size must cover the range's start. */
  void write(Inode inode, long offset, int length, ByteBuffer from) {
    long end = offset + length;
    for (long page = Align.down(offset, blockBytes); page < end; page += blockBytes) {
      int start = (int) Math.max(0, offset - page);
      int stop = (int) Math.min(blockBytes, end - page);
      byte[] bytes =
          stop - start == blockBytes ? reader.array(blockBytes) : copyOfPage(inode, page);
      from.get(bytes, start, stop - start);
      put(inode, page, bytes);
    }
    if (end > inode.size()) {
      inode.setSize(end);
    }
  }

  /** Whole pages, each in an array of its own. A miss reads as much of them at once as it can. */
  public List<byte[]> copyOfPages(Inode inode, long offset, int length) {
    ByteBuffer whole = ByteBuffer.allocate(length);
    read(inode, offset, length, whole);
    List<byte[]> pages = new ArrayList<>();
    for (int at = 0; at < length; at += blockBytes) {
      pages.add(Arrays.copyOfRange(whole.array(), at, at + blockBytes));
    }
    return pages;
  }

  byte[] copyOfPage(Inode inode, long page) {
    byte[] bytes = new byte[blockBytes];
    read(inode, page, blockBytes, ByteBuffer.wrap(bytes));
    return bytes;
  }

  /** Makes the array the delayed content of a page. */
  void put(Inode inode, long pageOffset, byte[] bytes) {
    Page old = page(inode, pageOffset);
    if (old != null) {
      delayed.putPage(inode, pageOffset, new Page(bytes, old.reserved()), null);
      return;
    }
    Extent extent = extents.at(inode, pageOffset);
    delayed.putPage(inode, pageOffset, new Page(bytes, extent == null), extent);
    if (extent == null) {
      charges.charge(inode, blockBytes);
    } else if (extent.unwritten() && !continuesData(inode, pageOffset, extent)) {
      // Placing the page will split the extent, which may need a new extent node.
      charges.declare(QuotaCharges.Effect.ADDS_DATA);
    }
  }

  /** Whether a page over an unwritten extent will only lengthen the written extent before it. */
  private boolean continuesData(Inode inode, long pageOffset, Extent under) {
    if (pageOffset > under.logical()) {
      return page(inode, pageOffset - blockBytes) != null;
    }
    Extent before = pageOffset == 0 ? null : extents.at(inode, pageOffset - 1);
    return before != null && !before.unwritten() && before.addressOf(pageOffset) == under.address();
  }

  /** Zeroes a range inside one page. It takes no space: a hole is zeros already. */
  void zeroInPage(Inode inode, long from, long to) {
    long page = Align.down(from, blockBytes);
    if (from < to && nextData(inode, page) == page) {
      byte[] bytes = copyOfPage(inode, page);
      Arrays.fill(bytes, (int) (from - page), (int) (to - page), (byte) 0);
      put(inode, page, bytes);
    }
  }

  /** Raises the size, if it is lower. */
  void extend(Inode inode, long size) {
    if (size > inode.size()) {
      zeroInPage(inode, inode.size(), Math.min(size, Align.up(inode.size(), blockBytes)));
      inode.setSize(size);
    }
  }

  /** Forgets the delayed pages from one page's offset up to another. */
  void dropPages(Inode inode, long from, long to) {
    DelayedData pending = delayed.find(inode.number());
    for (long at = nextPage(inode, from); pending != null && at < to; at = nextPage(inode, at)) {
      if (delayed.removePage(pending, at).reserved()) {
        charges.charge(inode, -blockBytes);
      }
    }
  }

  /** Returns the same offset if it is in data, and otherwise the next one that could be. */
  long nextData(Inode inode, long from) {
    long buffered = Math.max(from, nextPage(inode, Align.down(from, blockBytes)));
    Extent extent = extents.from(inode, from);
    if (extent == null) {
      return buffered;
    }
    return Math.min(buffered, extent.unwritten() ? extent.end() : Math.max(from, extent.logical()));
  }

  /** Returns the same offset if it is in a hole, and otherwise the next one that could be. */
  long nextHole(Inode inode, long from) {
    long page = Align.down(from, blockBytes);
    if (page(inode, page) != null) {
      return page + blockBytes;
    }
    Extent extent = extents.at(inode, from);
    return extent == null || extent.unwritten() ? from : extent.end();
  }
}
