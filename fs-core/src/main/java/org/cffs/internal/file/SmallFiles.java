package org.cffs.internal.file;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.DiskException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.cache.Reader;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.DelayedData;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.space.Allocator;

/**
 * Immediate and small files, which are read and replaced whole. A changed small file has delayed
 * data and no extents; its old place stays untouched until the commit that gives it a new one.
 */
public final class SmallFiles {
  private final Superblock superblock;
  private final Geometry geometry;
  private final Reader reader;
  private final Allocator allocator;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final QuotaCharges charges;
  private final Long2ObjectMap<List<Range>> previousPlaces = new Long2ObjectLinkedOpenHashMap<>();

  public SmallFiles(
      Superblock superblock,
      Reader reader,
      Allocator allocator,
      Extents extents,
      DelayedWrites delayed,
      QuotaCharges charges) {
    this.superblock = superblock;
    this.reader = reader;
    this.allocator = allocator;
    this.extents = extents;
    this.delayed = delayed;
    this.charges = charges;
    geometry = superblock.geometry();
  }

  /** The content, perhaps followed by padding. It must not be changed. */
  public byte[] content(Inode inode) {
    byte[] content = unchecked(inode);
    if (isStored(inode)) {
      verify(inode, ByteBuffer.wrap(content, 0, (int) inode.size()));
    }
    return content;
  }

  /** Copies the whole content and advances the buffer. A stored file needs no array on the way. */
  void readWhole(Inode inode, ByteBuffer into) {
    int size = (int) inode.size();
    long storedBytes = Align.up(size, geometry.fragmentBytes());
    Extent only = isStored(inode) ? extents.from(inode, 0) : null;
    if (only == null || only.logical() != 0 || only.length() != storedBytes) {
      into.put(content(inode), 0, size);
      return;
    }
    ByteBuffer copy = into.slice(into.position(), size);
    reader.read(only.address(), size, into, ReadKind.SMALL_FILE, 0);
    verify(inode, copy);
  }

  private boolean isStored(Inode inode) {
    return inode.storage() == Storage.SMALL && delayed.find(inode.number()) == null;
  }

  private void verify(Inode inode, ByteBuffer content) {
    if (Block.checksum(superblock.seed(), content) != inode.checksum()) {
      throw new DiskException("the content of inode " + inode.number() + " fails its checksum");
    }
  }

  /** The content as the disk has it, right or wrong. */
  byte[] unchecked(Inode inode) {
    if (inode.storage() == Storage.IMMEDIATE) {
      return inode.immediate();
    }
    DelayedData pending = delayed.find(inode.number());
    byte[] buffered = pending == null ? null : pending.content();
    if (buffered != null) {
      return buffered;
    }
    ByteBuffer content = ByteBuffer.wrap(blank(inode.size()));
    while (content.hasRemaining()) {
      Extent extent = extents.from(inode, content.position());
      if (extent == null
          || extent.logical() != content.position()
          || extent.length() > content.remaining()) {
        throw new DamageException(
            "the extents of inode " + inode.number() + " do not match its size");
      }
      reader.read(extent.address(), (int) extent.length(), content, ReadKind.SMALL_FILE, 0);
    }
    return content.array();
  }

  /** Zeros for a file of this size, padded to whole fragments. */
  public byte[] blank(long size) {
    return new byte[(int) Align.up(size, geometry.fragmentBytes())];
  }

  /** A copy of the content that may be changed, cut or filled with zeros to a size. */
  byte[] resized(Inode inode, long size) {
    byte[] copy = blank(size);
    int kept = (int) Math.min(size, inode.size());
    if (kept > 0) {
      System.arraycopy(content(inode), 0, copy, 0, kept);
    }
    return copy;
  }

  /** Replaces the content with an array from {@link #blank}, which it keeps. */
  public void replace(Inode inode, byte[] content, long size) {
    replace(inode, content, size, size <= superblock.immediateBytes());
  }

  private void replace(Inode inode, byte[] content, long size, boolean immediate) {
    if (inode.storage() == Storage.SMALL
        && inode.root().count() > 0
        && allocator.isShortOfBlocks()) {
      previousPlaces.putIfAbsent(inode.number(), placesOf(inode));
    }
    discard(inode);
    inode.setSize(size);
    if (immediate) {
      inode.setImmediate(content, (int) size);
    } else {
      inode.setStorage(Storage.SMALL);
      delayed.setContent(inode.number(), content);
      charges.charge(inode, content.length);
    }
  }

  private List<Range> placesOf(Inode inode) {
    List<Range> places = new ArrayList<>();
    for (Extent extent = extents.from(inode, 0);
        extent != null && extent.end() <= Geometry.SMALL_FILE_BYTES;
        extent = extents.from(inode, extent.end())) {
      places.add(new Range(extent.address(), extent.length()));
    }
    return places;
  }

  /** Where files lay before they were rewritten while space was short. Any entry may be stale. */
  public Long2ObjectMap<List<Range>> previousPlaces() {
    return previousPlaces;
  }

  /**
   * Frees a stored file's place and makes it delayed again, so that it can be placed elsewhere. An
   * immediate file becomes a small one.
   */
  public void redirty(Inode inode) {
    boolean padded = inode.storage() == Storage.SMALL;
    replace(inode, padded ? content(inode) : resized(inode, inode.size()), inode.size(), false);
  }

  /** Frees the content, and leaves the inode immediate and blank. The size is not changed. */
  void discard(Inode inode) {
    if (inode.storage() == Storage.SMALL) {
      if (delayed.find(inode.number()) != null) {
        delayed.setContent(inode.number(), null);
      }
      long freedBytes = 0;
      for (Extent extent = extents.from(inode, 0);
          extent != null;
          extent = extents.from(inode, 0)) {
        freedBytes += extent.length();
        DamageException.require(
            freedBytes <= Geometry.SMALL_FILE_BYTES, "a small file is too large");
        extents.remove(inode, extent);
        allocator.free(extent.address(), extent.length());
      }
      charges.charge(inode, -Align.up(inode.size(), geometry.fragmentBytes()));
    }
    inode.setStorage(Storage.IMMEDIATE);
  }
}
