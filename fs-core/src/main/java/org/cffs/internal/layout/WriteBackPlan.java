package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.cffs.internal.space.Goal;
import org.cffs.internal.tree.WalkOrder;

/** One round of write-back: the files to place, by directory. */
final class WriteBackPlan {
  /** Files of one directory that share a goal. */
  static final class Files {
    final LongList small = new LongArrayList();
    final LongList large = new LongArrayList();
  }

  /** What is to be placed for one directory. */
  static final class Batch {
    final long directory;

    /**
     * Its files, by the goal of their key or placement. Those with neither are under {@code
     * Optional.empty()}.
     */
    final Map<Optional<Goal>, Files> files = new LinkedHashMap<>();

    private final List<Batch> children = new ArrayList<>();
    boolean exists;
    long parent;
    long position;

    /** Whether none of its blocks is placed yet. */
    boolean isNew;

    /** Whether it has lost a name, or gained one by a rename. */
    boolean isRearranged;

    /** All that is to be written, and the part of it that needs a new place in a lane. */
    long bytes;

    long laneBytes;

    private Batch(long directory) {
      this.directory = directory;
    }

    Files steeredBy(Optional<Goal> goal) {
      return files.computeIfAbsent(goal, unused -> new Files());
    }
  }

  private final Long2ObjectLinkedOpenHashMap<Batch> batches = new Long2ObjectLinkedOpenHashMap<>();

  Batch of(long directory) {
    return batches.computeIfAbsent(directory, number -> new Batch(directory));
  }

  boolean has(long directory) {
    return batches.containsKey(directory);
  }

  Collection<Batch> batches() {
    return batches.values();
  }

  /** The batches as a walk of the tree would meet them, as far as their parents are here too. */
  Collection<Batch> inWalkOrder() {
    List<Batch> tops = new ArrayList<>();
    for (Batch batch : batches.values()) {
      Batch parent = batch.parent == batch.directory ? null : batches.get(batch.parent);
      (parent == null ? tops : parent.children).add(batch);
    }
    Set<Batch> ordered = new LinkedHashSet<>();
    WalkOrder.traverse(
        tops,
        batch -> {
          ordered.add(batch);
          batch.children.sort(Comparator.comparingLong(child -> child.position));
          return batch.children;
        });
    // Renames during planning can make parents form a loop, which the walk above never reaches.
    ordered.addAll(batches.values());
    return ordered;
  }
}
