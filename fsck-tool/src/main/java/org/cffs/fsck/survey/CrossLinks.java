package org.cffs.fsck.survey;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.cffs.api.Layout.Storage;
import org.cffs.fsck.disk.Overlay.Copy;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.survey.Runs.Run;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;

/**
 * Sorts out one file's share of contested space. Metadata stays where it is, or else the first file
 * with a right to the bytes, and the others get copies. Bytes that provably belong to metadata or
 * to a small file are zeros in those copies.
 */
final class CrossLinks {
  /** What copying leaves free for the rest of the repair. */
  private static final int SPARE_BLOCKS = 32;

  private final Pass survey;
  private final Inode inode;
  private final boolean verified;
  private final ReportedPath place;
  private final List<Extent> own = new ArrayList<>();
  private final List<Extent> shared = new ArrayList<>();

  /** A file is verified if its content has passed its checksum. */
  CrossLinks(Pass survey, Inode inode, boolean verified, ReportedPath place) {
    this.survey = survey;
    this.inode = inode;
    this.verified = verified;
    this.place = place;
  }

  /** Claims what is not contested of an extent. */
  void claim(Extent extent) {
    long end = extent.address() + extent.length();
    Run span = survey.contested.span(extent.address(), end);
    if (span == null) {
      keep(extent, extent.logical(), extent.end());
      return;
    }
    int unit = inode.unitBytes(survey.geometry);
    long from = extent.logical() + Align.down(span.start(), unit) - extent.address();
    long to = extent.logical() + Align.up(span.end(), unit) - extent.address();
    Extent part = extent.slice(from, to);
    keep(extent, extent.logical(), from);
    keep(extent, to, extent.end());
    shared.add(part);
    survey.space.reserve(part.address(), part.length());
    if (verified) {
      survey.space.prove(part.address(), part.length());
    }
  }

  private void keep(Extent extent, long from, long to) {
    if (from < to) {
      own.add(extent.slice(from, to));
      survey.space.claim(extent.addressOf(from), to - from);
    }
  }

  boolean exist() {
    return !shared.isEmpty();
  }

  /** Arranges the copies, and returns all of the file's extents. */
  List<Extent> resolve() {
    long spareBytes = (long) SPARE_BLOCKS * survey.geometry.blockBytes();
    for (Extent extent : shared) {
      if (extent.unwritten()) {
        continue;
      }
      if (mayStay(extent)) {
        keep(extent, extent.logical(), extent.end());
      } else if (inode.storage() == Storage.SMALL
          || survey.allocator.freeBytes() - spareBytes >= extent.length()) {
        move(extent);
      } else {
        survey.report(Problem.NO_ROOM, place, extent.length() + " bytes at " + extent.logical());
      }
    }
    own.sort(Comparator.comparingLong(Extent::logical));
    return own;
  }

  private boolean mayStay(Extent extent) {
    long end = extent.address() + extent.length();
    return survey.space.used.span(extent.address(), end) == null
        && (verified || survey.space.proven.span(extent.address(), end) == null);
  }

  private void move(Extent extent) {
    for (long at = extent.logical(); at < extent.end(); ) {
      Run target = survey.allocator.take(extent.end() - at);
      long length = Math.min(target.length(), extent.end() - at);

      copy(extent.addressOf(at), target.start(), length);
      own.add(new Extent(at, target.start(), length, false));
      at += length;
    }
  }

  private void copy(long from, long to, long lengthBytes) {
    survey.draft.copy(new Copy(from, to, lengthBytes));
    if (!verified) {
      for (Run secret : survey.space.proven.within(from, from + lengthBytes)) {
        survey.draft.copy(new Copy(Copy.ZEROS, to + secret.start() - from, secret.length()));
      }
    }
  }
}
