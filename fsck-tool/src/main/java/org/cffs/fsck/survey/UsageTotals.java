package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2IntMap;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.api.Feature;
import org.cffs.api.InodeFlag;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;
import org.cffs.cli.Words;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Bitmap;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.QuotaRecord;
import org.cffs.internal.format.Tables;

/** What is counted over all inodes: files, quota use, orphans and the users of attribute blocks. */
final class UsageTotals {
  private static final Use NO_USE = new Use();

  private static final class Use {
    long bytes;
    long files;
  }

  private final Pass survey;
  private final Geometry geometry;
  private final BlockFile orphanTable;
  private final BlockFile quotaTable;
  private final Map<Long, Block> orphans = new TreeMap<>();
  private final Long2ObjectMap<Use> uses = new Long2ObjectOpenHashMap<>();
  private final Long2IntMap attributeUsers = new Long2IntOpenHashMap();
  private long files;
  private int lastGeneration;

  UsageTotals(Pass survey) {
    this.survey = survey;
    geometry = survey.geometry;
    long lastOrphans = Tables.orphanBlock(geometry, Tables.MAX_INODE);
    orphanTable = survey.anchors.table(Tables.ORPHANS, lastOrphans, Problem.ORPHAN_TABLE);
    long lastQuotas = Tables.quotaBlock(geometry, Tables.quotaRecord(Kind.GROUP, -1));
    quotaTable = survey.anchors.table(Tables.QUOTA, lastQuotas, Problem.QUOTA_TABLE);
  }

  /** A flag needs its feature, and must not protect an inode from which nobody could clear it. */
  private void checkFlags(Inode inode, ReportedPath place) {
    for (InodeFlag flag : inode.flags()) {
      Feature feature = flag.feature();
      if (!survey.superblock.has(feature) || (feature == Feature.PROTECT && !inode.takesFlags())) {
        survey.report(Problem.INODE_FLAGS, place, Words.of(flag));
        inode.set(flag, false);
      }
    }
  }

  /**
   * Counts an inode whose extents and nodes take this much, and checks its flags and attributes.
   */
  void enter(Inode inode, long treeBytes, ReportedPath place) {
    long bytes = treeBytes + (inode.attributes() == 0 ? 0 : geometry.blockBytes());
    FileCheck.checkAllocated(survey, inode, bytes, place);
    checkFlags(inode, place);
    if (inode.attributes() != 0 && !shareAttributes(inode.attributes())) {
      survey.report(Problem.ATTRIBUTES, place);
      inode.setAttributes(0);
      inode.addAllocated(-geometry.blockBytes());
    }
    charge(Tables.quotaRecord(Kind.USER, inode.uid()), bytes);
    charge(Tables.quotaRecord(Kind.GROUP, inode.gid()), bytes);
    files++;
    if (Integer.compareUnsigned(inode.generation(), lastGeneration) > 0) {
      lastGeneration = inode.generation();
    }
    if (inode.isTruncating()) {
      noteIfOrphan(inode);
    }
  }

  private boolean shareAttributes(long address) {
    if (!attributeUsers.containsKey(address)) {
      Block block = survey.read(address, AttributeBlock.ID);
      if (block == null
          || !Rules.hold(new AttributeBlock(block)::decode)
          || new AttributeBlock(block).decode().isEmpty()) {
        return false;
      }
      survey.space.claimMetadata(address);
    }
    attributeUsers.put(address, attributeUsers.get(address) + 1);
    return true;
  }

  private void charge(long record, long bytes) {
    Use use = uses.computeIfAbsent(record, key -> new Use());
    use.bytes += bytes;
    use.files++;
  }

  void noteIfOrphan(Inode inode) {
    if (inode.names() == 0 || inode.isTruncating()) {
      long index = Tables.orphanBlock(geometry, inode.number());
      int bit = (int) (inode.number() % geometry.bitsPerBlock());
      new Bitmap(orphans.computeIfAbsent(index, orphanTable::blank)).set(bit, bit + 1, true);
    }
  }

  void reconcile() {
    if (orphanTable.replace(index -> true, orphans)) {
      survey.findings.add(Problem.ORPHAN_TABLE, "it disagrees with the inodes");
    }
    for (Long2IntMap.Entry users : attributeUsers.long2IntEntrySet()) {
      Block block = survey.draft.reread(users.getLongKey());
      if (block.count() != users.getIntValue()) {
        survey.findings.add(Problem.ATTRIBUTE_COUNT, "the block at byte " + users.getLongKey());
        block.addCount(users.getIntValue() - block.count());
      }
    }
    uses.keySet().forEach(record -> quotaTable.get(Tables.quotaBlock(geometry, record)));
    for (long index : quotaTable.indexes()) {
      reconcileQuotas(index);
    }
    Anchor anchor = survey.anchors.anchor;
    if (anchor.files() != files) {
      survey.findings.add(Problem.TOTALS, "there are " + files + " files, not " + anchor.files());
      anchor.addFiles(files - anchor.files());
    }
    if (survey.anchors.isLost()) {
      anchor.setLastGeneration(lastGeneration);
    }
  }

  private void reconcileQuotas(long index) {
    Block block = quotaTable.get(index);
    int perBlock = Tables.perBlock(block.size(), QuotaRecord.BYTES);
    int count = 0;
    for (long number = index * perBlock; number < (index + 1) * perBlock; number++) {
      QuotaRecord record = new QuotaRecord(block, number);
      Use use = uses.getOrDefault(number, NO_USE);
      Quota quota = record.get();
      if (quota.usedBytes() != use.bytes || quota.usedFiles() != use.files) {
        survey.findings.add(Problem.QUOTA_USE, () -> describe(quota, use));
        record.set(corrected(quota, use));
      }
      count += record.isInUse() ? 1 : 0;
    }
    if (quotaTable.recount(index, count)) {
      survey.findings.add(Problem.QUOTA_USE, "the count of block " + index);
    }
  }

  private static String describe(Quota quota, Use use) {
    return "%s %s has %d bytes in %d files, not %d in %d"
        .formatted(
            quota.kind().name().toLowerCase(Locale.ROOT),
            Integer.toUnsignedString(quota.id()),
            use.bytes,
            use.files,
            quota.usedBytes(),
            quota.usedFiles());
  }

  /** The limits stay, and so does a deadline while its soft limit is exceeded. */
  private static Quota corrected(Quota quota, Use use) {
    return new Quota(
        quota.kind(),
        quota.id(),
        use.bytes,
        use.files,
        quota.limits(),
        use.bytes > quota.limits().softBytes() ? quota.bytesDeadline() : 0,
        use.files > quota.limits().softFiles() ? quota.filesDeadline() : 0);
  }

  void settle() {
    orphanTable.settle();
    quotaTable.settle();
  }
}
