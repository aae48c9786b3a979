package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.FileSystem;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;
import org.cffs.api.Volume;

/**
 * Judges space and quotas around one call. A call that deletes, overwrites or fills preallocated
 * space must never be refused. Any other may get ENOSPC only if {@code df} then shows its caller
 * less than its data and the metadata that one call can add. Passing a quota is never accepted.
 */
final class SpaceOracle {
  /** A directory block, a bucket, a block of each table, and extent nodes above those. */
  private static final int METADATA_BLOCKS = 8;

  private final FileSystem fs;
  private final Model model;
  private final Outlook outlook;
  private final Map<Owner, Quota> before = new HashMap<>();

  SpaceOracle(FileSystem fs, Model model, Outlook outlook) {
    this.fs = fs;
    this.model = model;
    this.outlook = outlook;
    for (Owner payer : outlook.payers) {
      if (model.limits.containsKey(payer)) {
        before.put(payer, payer.quota(fs));
      }
    }
  }

  boolean explainsNoSpace() {
    return lacksRoom(outlook.optionalBytes);
  }

  boolean explainsShortWrite() {
    return lacksRoom(0) || explainsOverQuota();
  }

  private boolean lacksRoom(long unneededBytes) {
    Volume volume = fs.volume();
    long free = outlook.caller.uid() == 0 ? volume.freeBytes() : volume.availableBytes();
    if (outlook.strictGroup >= 0) {
      free = Math.min(free, fs.layout().cylinderGroups().get(outlook.strictGroup).freeBytes());
    }
    return outlook.neededBytes >= 0 && free < mostNeededBytes() - unneededBytes;
  }

  boolean explainsOverQuota() {
    return outlook.caller.uid() != 0 && before.values().stream().anyMatch(this::isTooTight);
  }

  private boolean isTooTight(Quota quota) {
    return quota.usedBytes() + mostNeededBytes() > bytesLimit(quota)
        || (outlook.needsFile && quota.usedFiles() >= filesLimit(quota));
  }

  private long mostNeededBytes() {
    return outlook.neededBytes + (long) METADATA_BLOCKS * outlook.blockBytes;
  }

  /** After a call that succeeded: nobody but root has gone further past a limit. */
  void checkLimitsHeld() {
    before.forEach(
        (payer, old) -> {
          Quota now = payer.quota(fs);
          if (outlook.caller.uid() != 0) {
            assertThat(now.usedBytes())
                .as("the bytes used after %s", old)
                .isLessThanOrEqualTo(Math.max(old.usedBytes(), bytesLimit(old)));
            assertThat(now.usedFiles())
                .as("the files used after %s", old)
                .isLessThanOrEqualTo(Math.max(old.usedFiles(), filesLimit(old)));
          }
          Limits limits = now.limits();
          checkDeadline(
              now.usedBytes(), limits.softBytes(), old.bytesDeadline(), now.bytesDeadline());
          checkDeadline(
              now.usedFiles(), limits.softFiles(), old.filesDeadline(), now.filesDeadline());
        });
  }

  private void checkDeadline(long used, long softLimit, long oldDeadline, long deadline) {
    long running = oldDeadline != 0 ? oldDeadline : model.now.seconds() + model.graceSeconds;
    assertThat(deadline)
        .as("the deadline")
        .isEqualTo(softLimit > 0 && used > softLimit ? running : 0);
  }

  private long bytesLimit(Quota quota) {
    return limit(quota.limits().softBytes(), quota.limits().hardBytes(), quota.bytesDeadline());
  }

  private long filesLimit(Quota quota) {
    return limit(quota.limits().softFiles(), quota.limits().hardFiles(), quota.filesDeadline());
  }

  private long limit(long soft, long hard, long deadline) {
    if (deadline != 0 && model.now.seconds() >= deadline) {
      return soft;
    }
    return hard == 0 ? Long.MAX_VALUE : hard;
  }

  /**
   * The most that an inode could fairly take: its blocks, and a little for extents and attributes.
   */
  static long spaceBound(ModelInode node, int blockBytes) {
    if (node.isDirectory()) {
      return 1024L * node.mostEntries + (long) METADATA_BLOCKS * blockBytes;
    }
    long pagesPerBlock = blockBytes / SparseBytes.PAGE_BYTES;
    long blocks =
        node.content.pageNumbers().stream().map(n -> n / pagesPerBlock).distinct().count();
    return ModelInode.SMALL_BYTES + (blocks + blocks / 16 + METADATA_BLOCKS) * blockBytes;
  }

  /** With no call in progress: the quotas' use and the count of files add up over all inodes. */
  static void checkTotals(FileSystem fs, Collection<ModelInode> nodes) {
    Map<Owner, List<Long>> expected = new HashMap<>();
    for (ModelInode node : nodes) {
      long bytes = fs.stat(node.inode).allocatedBytes();
      for (Owner owner : Owner.of(node.uid, node.gid)) {
        expected.merge(
            owner, List.of(bytes, 1L), (a, b) -> List.of(a.get(0) + bytes, a.get(1) + 1));
      }
    }
    Map<Owner, List<Long>> found = new HashMap<>();
    for (Quota quota : fs.quotas().list()) {
      if (quota.usedBytes() != 0 || quota.usedFiles() != 0) {
        found.put(
            new Owner(quota.kind(), quota.id()), List.of(quota.usedBytes(), quota.usedFiles()));
      }
    }
    assertThat(found).as("the bytes and files that each owner uses").isEqualTo(expected);
    Volume volume = fs.volume();
    assertThat(volume.files()).as("the count of files").isEqualTo(nodes.size());
    assertThat(volume.freeBytes()).isBetween(volume.availableBytes(), volume.capacityBytes());
  }
}
