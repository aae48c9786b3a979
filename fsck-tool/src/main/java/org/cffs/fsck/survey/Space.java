package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.BitSet;
import org.cffs.api.Layout.Range;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Geometry;

/** The space that a survey has found in use. */
final class Space {
  /** Includes the fixed ranges of each cylinder group that has anything else. */
  final Runs used = new Runs();

  /** What was claimed twice. */
  final Runs collisions = new Runs();

  /** The contested space whose owner is beyond doubt, so that no other claimant gets its bytes. */
  final Runs proven = new Runs();

  /** What cross-linked files have claimed, and not yet been given. */
  final Runs reserved = new Runs();

  private final Geometry geometry;
  private final Runs contested;
  private final BitSet groups = new BitSet();
  private final LongSet metadata = new LongOpenHashSet();

  /** What an earlier survey found claimed twice is contested. */
  Space(Geometry geometry, Runs contested) {
    this.geometry = geometry;
    this.contested = contested;
  }

  void claim(long address, long lengthBytes) {
    long end = address + lengthBytes;
    enter(address, end);
    Run twice = used.span(address, end);
    if (twice != null) {
      collisions.add(twice.start(), twice.end());
    }
    used.add(address, end);
  }

  void claimMetadata(long address) {
    metadata.add(address);
    claim(address, geometry.blockBytes());
    prove(address, geometry.blockBytes());
  }

  /** Keeps the source of a copy from being allocated. */
  void reserve(long address, long lengthBytes) {
    enter(address, address + lengthBytes);
    reserved.add(address, address + lengthBytes);
  }

  void prove(long address, long lengthBytes) {
    if (contested.span(address, address + lengthBytes) != null) {
      proven.add(address, address + lengthBytes);
    }
  }

  /** Takes in the fixed ranges of the cylinder groups that a range touches. */
  void enter(long start, long end) {
    int last = geometry.cylinderGroupOf(end - 1);
    for (int group = geometry.cylinderGroupOf(start); group <= last; group++) {
      if (!groups.get(group)) {
        groups.set(group);
        for (Range fixed : geometry.fixedRanges(group)) {
          used.add(fixed.offsetBytes(), fixed.offsetBytes() + fixed.lengthBytes());
          prove(fixed.offsetBytes(), fixed.lengthBytes());
        }
      }
    }
  }

  boolean hasEntered(int group) {
    return groups.get(group);
  }

  boolean isFixed(long address) {
    for (Range fixed : geometry.fixedRanges(geometry.cylinderGroupOf(address))) {
      if (address >= fixed.offsetBytes() && address < fixed.offsetBytes() + fixed.lengthBytes()) {
        return true;
      }
    }
    return false;
  }

  boolean holdsMetadata(long address) {
    return metadata.contains(address) || isFixed(address);
  }

  boolean holdsData(long address) {
    long end = address + geometry.blockBytes();
    return !holdsMetadata(address)
        && (used.span(address, end) != null || reserved.span(address, end) != null);
  }
}
