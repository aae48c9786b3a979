package org.cffs.internal.commit;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Requester;

/**
 * Keeps the promise of fallocate on a full disk. Writing into an unwritten extent splits it, which
 * can take an extent node. When there is no room for one, the whole extent is zeroed on the disk
 * and marked as written, after which any part of it can be overwritten in place.
 */
public final class ExtentZeroer {
  /**
   * The most that {@link #zeroWithinSize} zeroes in one turn, since commits must wait meanwhile.
   */
  private static final long STEP_BYTES = 16 << 20;

  private final Inodes inodes;
  private final Extents extents;
  private final RangeCache ranges;
  private final RequestRunner requests;
  private final Committer committer;
  private final int blockBytes;

  public ExtentZeroer(
      Inodes inodes,
      Extents extents,
      RangeCache ranges,
      RequestRunner requests,
      Committer committer,
      int blockBytes) {
    this.inodes = inodes;
    this.extents = extents;
    this.ranges = ranges;
    this.requests = requests;
    this.committer = committer;
    this.blockBytes = blockBytes;
  }

  /**
   * Zeroes the first unwritten extent that overlaps a range, as far as the file's size reaches.
   * Returns false if there was nothing to zero, or it could not be done.
   */
  public boolean zeroWithinSize(long number, long from, long to) {
    List<Extent> found = requests.read(() -> unwritten(number, from, to, true));
    if (found.isEmpty()) {
      return false;
    }
    Extent whole = found.get(0);
    for (long at = whole.logical(); at < whole.end(); at += STEP_BYTES) {
      List<Extent> step = List.of(whole.slice(at, at + STEP_BYTES));
      if (!zero(Requester.ROOT, number, step, () -> {})) {
        // Another thread's change to the extent is a reason to look again.
        return !requests.read(() -> areUnchanged(number, step));
      }
    }
    return true;
  }

  /**
   * Does a write past the end of the file, and returns whether that worked. The format allows only
   * unwritten extents past the end, so they are zeroed first, and marked as written in the request
   * that raises the size.
   */
  public boolean writePastEnd(
      Requester requester, long number, long from, long to, Runnable write) {
    while (true) {
      List<Extent> parts = requests.read(() -> unwritten(number, from, to, false));
      if (!parts.isEmpty() && zero(requester, number, parts, write)) {
        return true;
      }
      if (parts.isEmpty() || requests.read(() -> areUnchanged(number, parts))) {
        return false;
      }
    }
  }

  /**
   * The unwritten extents that overlap a range, cut off at the file's size if {@code withinSize},
   * and otherwise at the range's end.
   */
  private List<Extent> unwritten(long number, long from, long to, boolean withinSize) {
    Inode inode = inodes.live(number);
    long limit = Align.up(withinSize ? inode.size() : to, blockBytes);
    List<Extent> found = new ArrayList<>();
    Extent extent = inode.storage() == Storage.LARGE ? extents.from(inode, from) : null;
    while (extent != null && extent.logical() < Math.min(to, limit)) {
      if (extent.unwritten()) {
        found.add(extent.slice(0, limit));
      }
      extent = extents.from(inode, extent.end());
    }
    return found;
  }

  /**
   * Zeroes extents and marks them as written. Nothing can commit to make room while this thread has
   * the turn, so after a failure it commits and tries once more.
   */
  private boolean zero(Requester requester, long number, List<Extent> parts, Runnable then) {
    if (tryToZero(requester, number, parts, then)) {
      return true;
    }
    committer.commit();
    // The commit may have suspended an open deleted file, and asking for it brings it back.
    requests.inspect(() -> inodes.live(number));
    return tryToZero(requester, number, parts, then);
  }

  /**
   * Makes one attempt. It holds the turn, so that no data reaches the space between zeroing it and
   * marking it.
   */
  private boolean tryToZero(Requester requester, long number, List<Extent> parts, Runnable then) {
    boolean[] marked = {false};
    committer.exclusivelyWhenThawed(
        () -> {
          if (requests.read(() -> areUnchanged(number, parts))) {
            for (Extent part : parts) {
              committer.zero(part.address(), part.length());
              requests.inspect(() -> forgetUnlessQueued(part));
            }
            marked[0] =
                Boolean.TRUE.equals(requests.attempt(requester, () -> mark(number, parts, then)));
          }
        });
    return marked[0];
  }

  private void forgetUnlessQueued(Extent part) {
    if (!isQueued(part)) {
      ranges.forget(part.address(), part.length());
    }
  }

  /** Whether data is queued for the range. It would be written over the zeros. */
  private boolean isQueued(Extent part) {
    return ranges.isQueued(part.address(), part.length());
  }

  private boolean areUnchanged(long number, List<Extent> parts) {
    Inode inode = inodes.find(number);
    if (inode == null || inode.storage() != Storage.LARGE || inode.isTruncating()) {
      return false;
    }
    for (Extent part : parts) {
      Extent now = extents.at(inode, part.logical());
      if (now == null || !now.slice(part.logical(), part.end()).equals(part)) {
        return false;
      }
    }
    return true;
  }

  private boolean mark(long number, List<Extent> parts, Runnable then) {
    if (!areUnchanged(number, parts) || parts.stream().anyMatch(this::isQueued)) {
      return false;
    }
    Inode inode = inodes.get(number);
    parts.forEach(part -> extents.markWritten(inode, part));
    then.run();
    return true;
  }
}
