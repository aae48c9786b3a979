package org.cffs.internal.space;

import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongLongBiConsumer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Summary;
import org.cffs.internal.request.Observer;
import org.cffs.internal.request.Observer.Event;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * The free maps, with the summaries and totals that follow from them. Freed space is marked free at
 * once, but is held back from reuse until the commit that frees it is durable.
 */
public final class FreeMaps {
  private static final BitSet NOTHING_HELD = new BitSet(0);
  private static final Range NO_FENCE = new Range(0, 0);

  /** Fragments of one zone that were freed, and how many whole blocks that made. */
  public record Hold(long zone, int from, int to, int blocks) {
    public Range range(Geometry geometry) {
      long fragmentBytes = geometry.fragmentBytes();
      return new Range(
          geometry.zoneStart(zone) + from * fragmentBytes, (to - from) * fragmentBytes);
    }
  }

  /** The bits of a range, inside one zone, that is about to change. */
  private record Span(long zone, Summary summary, Bitmap map, int from, int to) {
    boolean isAll(boolean used) {
      return map.next(from, to, !used) == to;
    }
  }

  private final Geometry geometry;
  private final Transaction transaction;
  private final BlockCache blocks;
  private final Anchor anchor;
  private final Observer observer;
  private final Long2ObjectOpenHashMap<BitSet> held = new Long2ObjectOpenHashMap<>();

  /** For each zone and fit, a length that a search of the whole zone did not find. */
  private final Long2ObjectOpenHashMap<Map<WantedRun.Fit, Long>> missing =
      new Long2ObjectOpenHashMap<>();

  private final Map<WantedRun.Fit, FreeSpaceIndex> indexes = new EnumMap<>(WantedRun.Fit.class);

  private final List<Hold> holds = new ArrayList<>();
  private final KeptSpace kept;

  /** The held fragments of every zone in a cylinder group that was freed whole. Never changed. */
  private final BitSet allHeld = new BitSet();

  private long heldBlocks;

  /** A range in which nothing may be allocated, since resizing is about to take it away. */
  private Range fence = NO_FENCE;

  private long fencedBlocks;

  public FreeMaps(
      Geometry geometry, Transaction transaction, BlockCache blocks, Observer observer) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.blocks = blocks;
    this.observer = observer;
    anchor = blocks.anchor();
    kept = new KeptSpace(geometry, transaction);
    allHeld.set(0, geometry.bitsPerBlock());
  }

  private int summaryBlock(int cylinderGroup) {
    return cylinderGroup / Summary.perBlock(geometry.blockBytes());
  }

  /** A cylinder group's summary, or null if it has never been used. */
  @Nullable Summary summaryIfUsed(int cylinderGroup) {
    if (!anchor.hasSummary(summaryBlock(cylinderGroup))) {
      return null;
    }
    Summary summary = summary(cylinderGroup);
    return summary.isInitialised() ? summary : null;
  }

  private Summary summary(int cylinderGroup) {
    int index = summaryBlock(cylinderGroup);
    BlockId id = BlockId.unowned(BlockKind.SUMMARY, index);
    if (!anchor.hasSummary(index)) {
      blocks.place(
          blocks.adopt(Block.blank(geometry.blockBytes(), id)), geometry.summaryAddress(index));
      anchor.setHasSummary(index, true);
    }
    return Summary.of(
        blocks.get(geometry.summaryAddress(index), id, ReadKind.ALONE, 0), cylinderGroup);
  }

  public long freeBytes(int cylinderGroup) {
    Summary summary = summaryIfUsed(cylinderGroup);
    return geometry.capacityBytes(cylinderGroup) - (summary == null ? 0 : summary.usedBytes());
  }

  /** What a cylinder group has free for runs of one kind, by its summary. */
  long freeBytes(int cylinderGroup, WantedRun.Fit fit) {
    if (isFenced(geometry.start(cylinderGroup)) && isFenced(geometry.end(cylinderGroup) - 1)) {
      return 0;
    }
    Summary summary = summaryIfUsed(cylinderGroup);
    long inWholeBlocks =
        geometry.capacityBytes(cylinderGroup)
            - (summary == null ? 0 : summary.usedBlocks() * geometry.blockBytes());
    return switch (fit) {
      case ANY -> freeBytes(cylinderGroup);
      case ALIGNED -> inWholeBlocks;
      case HOLE -> freeBytes(cylinderGroup) - inWholeBlocks;
    };
  }

  /**
   * The first cylinder group from this one on that has so much free, or the count of cylinder
   * groups if none has.
   */
  int nextWithRoom(int from, WantedRun.Fit fit, long leastBytes) {
    FreeSpaceIndex index =
        indexes.computeIfAbsent(fit, unused -> new FreeSpaceIndex(geometry.cylinderGroups()));
    int cylinderGroup = index.next(from, leastBytes);
    while (cylinderGroup < geometry.cylinderGroups()) {
      long free = freeBytes(cylinderGroup, fit);
      if (free >= leastBytes) {
        break;
      }
      index.learn(cylinderGroup, free);
      cylinderGroup = index.next(cylinderGroup + 1, leastBytes);
    }
    return cylinderGroup;
  }

  private void forgetBounds(long zone) {
    for (FreeSpaceIndex index : indexes.values()) {
      index.forget((int) (zone / geometry.zonesPerCylinderGroup()));
    }
  }

  /**
   * A view of a zone for searching. If its cylinder group has no maps yet, it gets a temporary
   * empty one.
   */
  Zone zone(long number) {
    int cylinderGroup = (int) (number / geometry.zonesPerCylinderGroup());
    Bitmap map =
        summaryIfUsed(cylinderGroup) == null ? Bitmap.emptyFreeMap(geometry, number) : map(number);
    return new Zone(
        geometry,
        number,
        map,
        withFence(number, kept.plus(number, held.getOrDefault(number, NOTHING_HELD))));
  }

  private BitSet withFence(long zone, BitSet heldBits) {
    long from = Math.max(geometry.zoneStart(zone), fence.offsetBytes());
    long to = Math.min(geometry.zoneEnd(zone), fence.offsetBytes() + fence.lengthBytes());
    if (from >= to) {
      return heldBits;
    }
    BitSet both = (BitSet) heldBits.clone();
    both.set(bit(zone, from), bit(zone, to));
    return both;
  }

  /**
   * Keeps all allocation out of a range; null lifts that. It is not undone with the request.
   *
   * @param blocksToWithhold how many free blocks no longer count as spare
   */
  public void fence(@Nullable Range range, long blocksToWithhold) {
    fence = range == null ? NO_FENCE : range;
    fencedBlocks = blocksToWithhold;
    forgetSearches();
  }

  boolean isFenced(long address) {
    return address >= fence.offsetBytes() && address - fence.offsetBytes() < fence.lengthBytes();
  }

  /** Drops what searches have learnt, since the space that they may use has changed. */
  public void forgetSearches() {
    missing.clear();
    indexes.clear();
  }

  /** Whether a cylinder group's free map has been written. */
  public boolean hasMaps(int cylinderGroup) {
    return summaryIfUsed(cylinderGroup) != null;
  }

  Bitmap map(long zone) {
    long following = geometry.zonesPerCylinderGroup() - 1 - zone % geometry.zonesPerCylinderGroup();
    BlockId id = BlockId.unowned(BlockKind.FREE_MAP, zone);
    return new Bitmap(
        blocks.get(
            geometry.freeMapAddress(zone), id, ReadKind.ALONE, following * geometry.blockBytes()));
  }

  private Summary initialised(int cylinderGroup) {
    Summary summary = summary(cylinderGroup);
    if (!summary.isInitialised()) {
      long first = firstZone(cylinderGroup);
      for (long zone = first; zone < first + geometry.zonesPerCylinderGroup(); zone++) {
        Block map = Bitmap.emptyFreeMap(geometry, zone).block();
        blocks.place(blocks.adopt(map), geometry.freeMapAddress(zone));
      }
      summary.setInitialised();
    }
    return summary;
  }

  /** Searches one zone as {@link Zone#find} does, remembering what it does not have. */
  @Nullable Range find(long number, long from, long to, WantedRun wanted) {
    Map<WantedRun.Fit, Long> lengths = missing.get(number);
    if (lengths != null
        && wanted.leastBytes() >= lengths.getOrDefault(wanted.fit(), Long.MAX_VALUE)) {
      return null;
    }
    Range found = zone(number).find(from, to, wanted);
    if (found == null && from <= geometry.zoneStart(number) && to >= geometry.zoneEnd(number)) {
      missing
          .computeIfAbsent(number, zone -> new EnumMap<>(WantedRun.Fit.class))
          .put(wanted.fit(), wanted.leastBytes());
    }
    return found;
  }

  /** The free runs of a cylinder group that could be allocated now. */
  public List<Range> freeRanges(int cylinderGroup) {
    List<Range> ranges = new ArrayList<>();
    if (summaryIfUsed(cylinderGroup) == null
        && cylinderGroup > 0
        && !held.containsKey(firstZone(cylinderGroup))) {
      long capacity = geometry.capacityBytes(cylinderGroup);
      return List.of(new Range(geometry.end(cylinderGroup) - capacity, capacity));
    }
    for (long zone = geometry.zoneOf(geometry.start(cylinderGroup));
        zone <= geometry.zoneOf(geometry.end(cylinderGroup) - 1);
        zone++) {
      zone(zone).addFreeRanges(ranges);
    }
    return ranges;
  }

  /** Allocates a range, inside one zone, that a search has just found. */
  void take(long address, long length) {
    Span span = span(address, length);
    if (!span.isAll(false)) {
      throw new IllegalStateException("the space at byte " + address + " was taken twice");
    }
    int wholeBlocks = freeBlocksTouching(span);
    kept.mark(span.zone, span.map, span.from, span.to, true);
    count(span.zone, span.summary, length, wholeBlocks);
    long zone = span.zone;
    Map<WantedRun.Fit, Long> lengths = missing.get(zone);
    if (lengths != null) {
      lengths.remove(WantedRun.Fit.HOLE);
    }
    transaction.onUndo(() -> missing.remove(zone));
    transaction.afterwards(() -> observer.saw(Event.ALLOCATE, address, length));
  }

  void free(long address, long length) {
    int cylinderGroup = geometry.cylinderGroupOf(address);
    if (isAllOf(cylinderGroup, address, length)) {
      freeCylinderGroup(cylinderGroup);
    } else {
      forEachZone(address, length, this::freeInZone);
    }
    transaction.afterwards(
        () -> {
          blocks.noteFreed(address, length);
          observer.saw(Event.FREE, address, length);
        });
  }

  /** Frees a range on the disk, and keeps it from being allocated until {@link #takeKept}. */
  public void freeAndKeep(long address, long length) {
    forEachZone(
        address,
        length,
        (at, bytes) -> {
          Span span = span(at, bytes);
          clear(span, bytes);
          kept.keep(span.zone, span.map, span.from, span.to, true);
        });
  }

  public void takeKept(long address, long length) {
    forEachZone(
        address,
        length,
        (at, bytes) -> {
          Span span = span(at, bytes);
          kept.keep(span.zone, span.map, span.from, span.to, false);
          take(at, bytes);
        });
  }

  private void forEachZone(long address, long length, LongLongBiConsumer action) {
    long end = address + length;
    for (long at = address; at < end; at = geometry.zoneEnd(geometry.zoneOf(at))) {
      action.accept(at, Math.min(end, geometry.zoneEnd(geometry.zoneOf(at))) - at);
    }
  }

  /** Whether a range is all that a cylinder group holds. Freeing it then needs none of its maps. */
  boolean isAllOf(int cylinderGroup, long address, long length) {
    return cylinderGroup > 0
        && length == geometry.capacityBytes(cylinderGroup)
        && address + length == geometry.end(cylinderGroup);
  }

  /** Marks a cylinder group as never used, so that its maps are neither read nor written. */
  private void freeCylinderGroup(int cylinderGroup) {
    Summary summary = summary(cylinderGroup);
    long bytes = geometry.capacityBytes(cylinderGroup);
    DamageException.require(summary.usedBytes() == bytes, "space in use is marked as free");
    long first = firstZone(cylinderGroup);
    count(first, summary, -bytes, -summary.usedBlocks());
    summary.erase();
    for (long zone = first; zone <= geometry.zoneOf(geometry.end(cylinderGroup) - 1); zone++) {

      held.put(zone, allHeld);
      hold(
          new Hold(
              zone, 0, bitsOf(zone), zone == first ? (int) (bytes / geometry.blockBytes()) : 0));
    }
    for (long zone = first; zone < first + geometry.zonesPerCylinderGroup(); zone++) {
      blocks.discardAt(geometry.freeMapAddress(zone));
    }
  }

  private long firstZone(int cylinderGroup) {
    return (long) cylinderGroup * geometry.zonesPerCylinderGroup();
  }

  private void freeInZone(long address, long length) {
    Span span = span(address, length);
    int wholeBlocks = clear(span, length);
    held.computeIfAbsent(span.zone, number -> new BitSet()).set(span.from, span.to);
    hold(new Hold(span.zone, span.from, span.to, wholeBlocks));
  }

  /** Returns how many whole blocks that has made free. */
  private int clear(Span span, long length) {
    DamageException.require(span.isAll(true), "space in use is marked as free");
    kept.mark(span.zone, span.map, span.from, span.to, false);
    int wholeBlocks = freeBlocksTouching(span);
    count(span.zone, span.summary, -length, -wholeBlocks);
    return wholeBlocks;
  }

  private void hold(Hold hold) {
    heldBlocks += hold.blocks;
    holds.add(hold);
    transaction.onUndo(() -> release(holds.remove(holds.size() - 1)));
  }

  private Span span(long address, long length) {
    checkNotFixed(address, length);
    long zone = geometry.zoneOf(address);
    Summary summary = initialised(geometry.cylinderGroupOf(address));
    return new Span(zone, summary, map(zone), bit(zone, address), bit(zone, address + length));
  }

  private void checkNotFixed(long address, long length) {

    for (Range fixed : geometry.fixedRanges(geometry.cylinderGroupOf(address))) {
      DamageException.require(
          address + length <= fixed.offsetBytes()
              || address >= fixed.offsetBytes() + fixed.lengthBytes(),
          "a file or a free map covers one of the fixed structures");
    }
  }

  private void count(long zone, Summary summary, long bytes, long wholeBlocks) {
    DamageException.require(
        summary.usedBytes() + bytes >= 0
            && summary.usedBlocks() + wholeBlocks >= 0
            && anchor.usedBytes() + bytes >= 0
            && anchor.usedBlocks() + wholeBlocks >= 0,
        "the totals of used space disagree with the free maps");
    summary.addUsed(bytes, wholeBlocks);
    anchor.addUsed(bytes, wholeBlocks);
    forgetBounds(zone);
    transaction.onUndo(() -> forgetBounds(zone));
  }

  private int bitsOf(long zone) {
    return bit(zone, geometry.zoneEnd(zone));
  }

  int bit(long zone, long address) {
    return (int) ((address - geometry.zoneStart(zone)) / geometry.fragmentBytes());
  }

  /** Of the blocks that these clear bits touch, how many are wholly free. */
  private int freeBlocksTouching(Span span) {
    int perBlock = geometry.blockBytes() / geometry.fragmentBytes();
    int start = (int) Align.down(span.from, perBlock);
    int end = (int) Align.up(span.to, perBlock);
    int partlyUsed =
        (span.map.next(start, span.from, true) < span.from ? 1 : 0)
            + (span.map.next(span.to, end, true) < end ? 1 : 0);
    return Math.max(0, (end - start) / perBlock - partlyUsed);
  }

  /** Whole blocks that count as free but cannot be allocated yet. */
  long heldBlocks() {
    return heldBlocks + fencedBlocks;
  }

  /** Whether an open deleted file still uses any of these fragments, which the map calls free. */
  boolean keepsAny(long zone, int from, int to) {
    return !kept.plus(zone, NOTHING_HELD).get(from, to).isEmpty();
  }

  long keptBlocks() {
    return kept.blocks();
  }

  public long keptBytes() {
    return kept.bytes();
  }

  boolean holdsAnything() {
    return !held.isEmpty();
  }

  /**
   * Returns what has been freed since the last call, for the commit that is taking its snapshot.
   */
  public List<Hold> takeHolds() {
    List<Hold> taken = List.copyOf(holds);
    holds.clear();
    return taken;
  }

  /** Lets freed space be reused. */
  public void release(Hold hold) {
    BitSet bits = held.get(hold.zone);
    boolean whole = hold.from == 0 && hold.to == bitsOf(hold.zone);
    if (!whole) {
      bits.clear(hold.from, hold.to);
    }
    if (whole || bits.isEmpty()) {
      held.remove(hold.zone);
    }
    heldBlocks -= hold.blocks;
    missing.remove(hold.zone);
  }
}
