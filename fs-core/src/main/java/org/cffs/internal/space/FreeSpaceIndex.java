package org.cffs.internal.space;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An upper bound on the free bytes of each cylinder group, in a tree of maxima, so that a search
 * passes over any number of full cylinder groups in a few steps. It starts out knowing nothing and
 * learns from the searches, so mounting reads nothing for it.
 */
final class FreeSpaceIndex {
  private static final int UNKNOWN = Integer.MAX_VALUE;
  private static final int FAN_OUT_BITS = 6;
  private static final int FAN_OUT = 1 << FAN_OUT_BITS;

  /** Each slot has the highest bound below it. Nothing is known below a missing child. */
  private static final class Node {
    final int[] bounds = new int[FAN_OUT];
    final @Nullable Node[] children = new Node[FAN_OUT];

    Node() {
      Arrays.fill(bounds, UNKNOWN);
    }
  }

  private final Node root = new Node();
  private final int cylinderGroups;

  /** How far to shift a cylinder group's number to get its slot in the root. */
  private final int rootShift;

  FreeSpaceIndex(int cylinderGroups) {
    this.cylinderGroups = cylinderGroups;
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(cylinderGroups);
    rootShift = (bits - 1) / FAN_OUT_BITS * FAN_OUT_BITS;
  }

  /**
   * The first cylinder group from this one on that may have so much free, or the count of cylinder
   * groups if none may.
   */
  int next(int from, long leastBytes) {
    return Math.min(cylinderGroups, next(root, rootShift, from, leastBytes));
  }

  private static int next(Node node, int shift, int from, long leastBytes) {
    int at = from;
    for (int slot = slot(from, shift); slot < FAN_OUT; slot++) {
      int end = ((at >> shift) + 1) << shift;
      if (node.bounds[slot] >= leastBytes) {
        Node child = node.children[slot];
        int found = child == null ? at : next(child, shift - FAN_OUT_BITS, at, leastBytes);
        if (found < end) {
          return found;
        }
      }
      at = end;
    }
    return at;
  }

  /** Records that a cylinder group has no more than this free. */
  void learn(int cylinderGroup, long freeBytes) {
    learn(root, rootShift, cylinderGroup, Math.toIntExact(freeBytes));
  }

  private static int learn(Node node, int shift, int cylinderGroup, int bound) {
    int slot = slot(cylinderGroup, shift);
    Node child = node.children[slot];
    if (child == null && shift > 0) {
      child = new Node();
      node.children[slot] = child;
    }
    node.bounds[slot] =
        child == null ? bound : learn(child, shift - FAN_OUT_BITS, cylinderGroup, bound);
    return Arrays.stream(node.bounds).max().orElseThrow();
  }

  /** Drops the bound of a cylinder group whose free space has changed. */
  void forget(int cylinderGroup) {
    int shift = rootShift;
    for (Node node = root; node != null; shift -= FAN_OUT_BITS) {
      int slot = slot(cylinderGroup, shift);
      node.bounds[slot] = UNKNOWN;
      node = node.children[slot];
    }
  }

  private static int slot(int cylinderGroup, int shift) {
    return (cylinderGroup >> shift) % FAN_OUT;
  }
}
