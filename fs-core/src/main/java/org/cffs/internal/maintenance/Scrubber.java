package org.cffs.internal.maintenance;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import org.cffs.api.DiskException;
import org.cffs.api.Layout;
import org.cffs.internal.commit.Committer;
import org.cffs.internal.commit.SuperblockWriter;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Health;
import org.jspecify.annotations.Nullable;

/**
 * Verifies every checksum against what the disk holds, while others use the file system. It reads
 * without any lock, so a failure is only a suspicion; each suspect is read again with the turn
 * held, so that nothing is written meanwhile. Damage does not stop the file system, but damaged
 * metadata marks it for fsck.
 */
public final class Scrubber {
  public static final int MAX_FAULTS = 10_000;

  private static final int BATCH_ITEMS = 1024;

  /**
   * One thing that is wrong.
   *
   * @param path escaped for printing, or null if the fault is in the file system's own structures
   * @param inode 0 if there is no path
   */
  public record Fault(@Nullable String path, long inode, String cause) {}

  /**
   * The outcome.
   *
   * @param damaged a fault is listed for each path of its file
   * @param needsFsck whether metadata is damaged, and not just the content of files
   * @param interrupted whether it was stopped, or gave up after {@link #MAX_FAULTS}
   */
  public record Report(
      long files,
      long verifiedBytes,
      List<Fault> damaged,
      boolean needsFsck,
      boolean interrupted) {}

  private final Health health;
  private final Committer committer;
  private final SuperblockWriter superblocks;
  private final InodeScan scan;
  private final ChecksumFinder finder;
  private final DiskVerifier verifier;
  private final InodePaths paths;

  public Scrubber(
      Health health,
      Committer committer,
      SuperblockWriter superblocks,
      InodeScan scan,
      ChecksumFinder finder,
      DiskVerifier verifier,
      InodePaths paths) {
    this.health = health;
    this.committer = committer;
    this.superblocks = superblocks;
    this.scan = scan;
    this.finder = finder;
    this.verifier = verifier;
    this.paths = paths;
  }

  /** The progress is told how many inodes are done, and stops the work by answering false. */
  public Report scrub(LongPredicate progress) {
    commitIfPossible();
    Run run = new Run(progress);
    committer.exclusively(() -> verifier.fixedFaults().forEach(cause -> run.note(0, cause, true)));
    boolean finished = run.visit(ChecksumFinder.HEADERS) && scan.run(run);
    run.verifyBatch();
    if (run.needsFsck) {
      committer.exclusively(this::markForFsck);
    }
    return new Report(run.files, run.verifiedBytes, named(run.faults), run.needsFsck, !finished);
  }

  private void commitIfPossible() {
    if (health.isWritable()) {
      committer.commit();
    }
  }

  private void markForFsck() {
    if (health.takesChanges()) {
      superblocks.markDurably(Superblock.ERRORS, true);
    }
  }

  private List<Fault> named(Set<Fault> faults) {
    Map<Long, List<String>> names =
        paths.of(
            faults.stream()
                .map(Fault::inode)
                .filter(inode -> inode != 0)
                .collect(Collectors.toSet()));
    List<Fault> named = new ArrayList<>();
    for (Fault fault : faults) {
      if (fault.inode == 0) {
        named.add(fault);
      }
      for (String path : names.getOrDefault(fault.inode, List.of())) {
        named.add(new Fault(path, fault.inode, fault.cause));
      }
    }
    return named;
  }

  private final class Run implements InodeScan.Visitor {
    private final LongPredicate progress;
    private final List<Checksummed> batch = new ArrayList<>();
    private final Set<Fault> faults = new LinkedHashSet<>();
    private long files;
    private long verifiedBytes;
    private boolean needsFsck;

    Run(LongPredicate progress) {
      this.progress = progress;
    }

    @Override
    public boolean visit(long number) {
      files += isFile(number) ? 1 : 0;
      for (long position = 0; position != ChecksumFinder.DONE; ) {
        if (!progress.test(files) || faults.size() >= MAX_FAULTS) {
          return false;
        }
        position = collect(number, position);
        if (batch.size() >= BATCH_ITEMS) {
          verifyBatch();
        }
      }
      return true;
    }

    @Override
    public void unreadable(DiskException cause) {
      note(0, String.valueOf(cause.getMessage()), true);
    }

    private long collect(long number, long position) {
      try {
        ChecksumFinder.Found found = scan.examine(() -> finder.find(number, position));
        batch.addAll(found.items());
        return found.next();
      } catch (DiskException e) {
        note(paths.holderOf(number), String.valueOf(e.getMessage()), true);
        return ChecksumFinder.DONE;
      }
    }

    void verifyBatch() {
      List<Checksummed> suspects = verifier.suspects(batch);
      verifiedBytes +=
          batch.stream()
              .flatMap(item -> item.ranges().stream())
              .mapToLong(Layout.Range::lengthBytes)
              .sum();
      batch.clear();
      if (!suspects.isEmpty()) {
        // Some may have been waiting to be written.
        commitIfPossible();
      }
      for (Checksummed suspect : suspects) {
        committer.exclusively(() -> settle(suspect));
      }
    }

    private void settle(Checksummed suspect) {
      try {
        boolean current =
            scan.examine(
                () ->
                    finder.find(suspect.inode(), suspect.position()).items().contains(suspect)
                        && verifier.isWritten(suspect));
        String cause = current ? verifier.fault(suspect) : null;
        if (cause != null) {
          note(suspect.inode(), cause, suspect.id() != null);
        }
      } catch (DiskException e) {
        note(paths.holderOf(suspect.inode()), String.valueOf(e.getMessage()), true);
      }
    }

    void note(long inode, String cause, boolean inMetadata) {
      faults.add(new Fault(null, isFile(inode) ? inode : 0, cause));
      needsFsck |= inMetadata;
    }

    private static boolean isFile(long number) {
      return number != ChecksumFinder.HEADERS && !Tables.isTable(number);
    }
  }
}
