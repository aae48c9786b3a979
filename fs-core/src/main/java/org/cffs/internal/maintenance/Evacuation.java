package org.cffs.internal.maintenance;

import java.util.List;
import java.util.function.LongPredicate;
import org.cffs.api.Layout;
import org.cffs.api.Layout.Range;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.request.Requester;
import org.cffs.internal.space.FreeMapResize;

/**
 * Empties the range that the allocator has fenced off, in ordinary requests, so that the file
 * system is whole after each. Others may use it meanwhile.
 */
public final class Evacuation {
  private final RequestRunner requests;
  private final Committer committer;
  private final FreeMapResize maps;
  private final InodeScan scan;
  private final FenceMover mover;

  public Evacuation(
      RequestRunner requests,
      Committer committer,
      FreeMapResize maps,
      InodeScan scan,
      FenceMover mover) {
    this.requests = requests;
    this.committer = committer;
    this.maps = maps;
    this.scan = scan;
    this.mover = mover;
  }

  /**
   * Moves and commits all that it finds in the range, or returns false if it was stopped. Fails
   * with ENOSPC if what lies there does not fit elsewhere.
   *
   * @param cylinderGroups placements in a cylinder group from this number on are removed
   * @param progress is told how many inodes are done, and stops the work by answering false
   */
  boolean run(Range fence, int cylinderGroups, LongPredicate progress) {
    scan.resumeSuspended();
    committer.commit();
    Pass pass = new Pass(fence, cylinderGroups, progress);
    // Directories go first, each with its files. That leaves the tables, empty directories and
    // unnamed files for the second scan.
    boolean finished = scan.run(pass::directory) && scan.run(pass::inode);
    committer.commit();

    return finished;
  }

  /** Makes cylinder groups that have been emptied count as never used. */
  void retire(int first, int end) {
    for (int cylinderGroup = first; cylinderGroup < end; ) {
      int from = cylinderGroup;
      cylinderGroup = requests.change(Requester.SYSTEM, () -> maps.retire(from));
    }
  }

  boolean isFree(Range range) {
    long end = range.offsetBytes() + range.lengthBytes();
    long at = range.offsetBytes();
    while (at >= 0 && at < end) {
      long from = at;
      at = requests.read(() -> maps.skipFree(from, end));
    }
    return at >= 0;
  }

  private final class Pass {
    private final Range fence;
    private final int cylinderGroups;
    private final LongPredicate progress;
    private long done;

    Pass(Range fence, int cylinderGroups, LongPredicate progress) {
      this.fence = fence;
      this.cylinderGroups = cylinderGroups;
      this.progress = progress;
    }

    /**
     * The files of one block of a directory, and its first entry's position, which leads {@code
     * list} to the next block; -1 at the end.
     */
    private record Listed(List<Long> files, long next) {}

    boolean directory(long number) {
      Listed listed = list(number, 0);
      boolean going = listed.next < 0 || inode(number);
      for (; going && listed.next >= 0; listed = list(number, listed.next)) {
        going = listed.files.stream().allMatch(this::inode);
      }
      return going;
    }

    private Listed list(long directory, long position) {
      return requests.read(
          () -> {
            List<DirectoryEntry> entries = scan.entriesFrom(directory, position);
            return new Listed(
                entries.stream()
                    .map(DirectoryEntry::inode)
                    .filter(named -> !named.isDirectory())
                    .map(Inode::number)
                    .toList(),
                entries.isEmpty() ? -1 : entries.get(0).position());
          });
    }

    boolean inode(long number) {
      done++;
      long offset = 0;
      while (offset != FenceMover.DONE) {
        // Each inode is met in both scans.
        if (!progress.test(done / 2)) {
          return false;
        }
        long from = offset;
        offset = requests.change(Requester.SYSTEM, () -> step(number, from));
      }
      return true;
    }

    private long step(long number, long offset) {
      requests.holdBackWriter();
      Inode inode = scan.find(number);
      if (inode == null) {
        return FenceMover.DONE;
      }
      Layout.Placement placement = inode.placement();
      if (placement != null && placement.cylinderGroup() >= cylinderGroups) {
        inode.setPlacement(null);
      }
      return mover.step(inode, offset, fence);
    }
  }
}
