package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongConsumer;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;

/** Visits each inode once, without recursion. */
final class Walk {
  final FileCheck files;

  private final Pass survey;
  private final LongConsumer progress;
  private final Deque<Inode> directories = new ArrayDeque<>();
  private final Deque<Runnable> disputed = new ArrayDeque<>();
  private final Long2ObjectMap<ReportedPath> places = new Long2ObjectOpenHashMap<>();
  private long visited;

  Walk(Pass survey, LongConsumer progress) {
    this.survey = survey;
    this.progress = progress;
    files = new FileCheck(survey);
  }

  static boolean isFileNumber(long number) {
    return number >= Tables.FIRST_INODE && number <= Tables.MAX_INODE;
  }

  void fromRoot(Inode root) {
    enqueue(root, ReportedPath.ROOT);
    drain();
  }

  private void enqueue(Inode directory, ReportedPath place) {
    places.put(directory.number(), place);
    directories.add(directory);
  }

  /** Visits all that is waiting, and all that lies below it. */
  void drain() {
    while (!directories.isEmpty() || !disputed.isEmpty()) {
      if (directories.isEmpty()) {
        disputed.remove().run();
      } else {
        Inode directory = directories.removeLast();
        new DirectoryCheck(survey, directory, placeOf(directory.number())).run();
      }
    }
  }

  /**
   * Puts off an inode that the locator has elsewhere, so that of two copies the stale one loses.
   */
  void postpone(Runnable visit) {
    disputed.add(visit);
  }

  ReportedPath placeOf(long directory) {
    return places.getOrDefault(directory, ReportedPath.ofInode(directory));
  }

  boolean hasReached(long directory) {
    return places.containsKey(directory);
  }

  /** Visits a valid inode where it lies. False if it must be taken away from there. */
  boolean admit(Inode inode, long container, long position, ReportedPath place) {
    boolean stays = visit(inode, place);
    if (stays) {
      survey.locator.locate(inode, container, position, place);
    }
    return stays;
  }

  /** Visits a valid inode that lies nowhere, and sends it to lost+found. */
  void admitStray(Inode inode, ReportedPath place) {
    if (visit(inode, place)) {
      survey.lostAndFound.add(inode, place);
    }
    drain();
  }

  private boolean visit(Inode inode, ReportedPath place) {
    survey.locator.markSeen(inode.number());
    progress.accept(++visited);
    if (inode.isDirectory()) {
      enqueue(inode, place);
      return true;
    }
    return files.check(inode, place);
  }

  static Inode copyOf(Inode inode) {
    Inode copy = Inode.detached();
    copy.copyFrom(inode);
    return copy;
  }
}
