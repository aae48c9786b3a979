package org.cffs.internal.directory;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.LongUnaryOperator;
import org.cffs.api.FileSystem;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Inode;
import org.cffs.internal.request.Transaction;

/**
 * Walks from a directory towards the root, for a rename. A tree can be of any depth, so a walk
 * remembers how far it got, and a request that starts again after a miss goes on from there.
 */
final class Ancestors {
  /** A rename asks about the directory that it moves from and the one that it moves to. */
  private static final int WALKS_PER_RENAME = 2;

  private static final class Walk {
    /** The directory and its ancestors so far. */
    final LongSet found = new LongOpenHashSet();

    long top;
  }

  private record Start(long directory, int generation) {}

  private final Transaction transaction;
  private final LongUnaryOperator parentOf;

  /** The latest walks of each thread whose rename has not succeeded yet, oldest first. */
  private final Map<Thread, Map<Start, Walk>> walks = new WeakHashMap<>();

  Ancestors(Transaction transaction, LongUnaryOperator parentOf) {
    this.transaction = transaction;
    this.parentOf = parentOf;
  }

  /** Whether an inode is the directory or one of its ancestors. */
  boolean include(Inode inode, Inode directory) {
    if (!inode.isDirectory()) {
      return false;
    }
    Walk walk = walkFrom(directory);
    while (walk.top != FileSystem.ROOT) {
      long parent = parentOf.applyAsLong(walk.top);
      DamageException.require(walk.found.add(parent), "directories form a loop");
      walk.top = parent;
    }
    transaction.afterwards(() -> walks.remove(Thread.currentThread()));
    return walk.found.contains(inode.number());
  }

  private Walk walkFrom(Inode directory) {
    Map<Start, Walk> own =
        walks.computeIfAbsent(Thread.currentThread(), thread -> new LinkedHashMap<>());
    Walk walk =
        own.computeIfAbsent(
            new Start(directory.number(), directory.generation()), start -> new Walk());
    if (own.size() > WALKS_PER_RENAME) {
      own.remove(own.keySet().iterator().next());
    }
    if (walk.found.add(directory.number())) {
      walk.top = directory.number();
    }
    return walk;
  }

  /** Forgets the walks that passed a directory which is leaving its parent. */
  void leaving(long directory) {
    transaction.afterwards(
        () ->
            walks
                .values()
                .forEach(own -> own.values().removeIf(walk -> walk.found.contains(directory))));
  }
}
