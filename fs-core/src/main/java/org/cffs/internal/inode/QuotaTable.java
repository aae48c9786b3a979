package org.cffs.internal.inode;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.QuotaRecord;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Transaction;

/** Each owner's use and limits. */
public final class QuotaTable {
  private final Geometry geometry;
  private final Transaction transaction;
  private final Anchor anchor;
  private final Inode table;
  private final BlockFiles files;
  private final QuotaCharges charges;

  private record Use(long bytes, long files) {}

  private static final Use NOTHING = new Use(0, 0);

  /** By record, what owners use in open deleted files that are already freed on the disk. */
  private final Map<Long, Use> offDisk = new HashMap<>();

  public QuotaTable(
      Geometry geometry,
      Transaction transaction,
      Anchor anchor,
      BlockFiles files,
      QuotaCharges charges) {
    this.geometry = geometry;
    this.transaction = transaction;
    this.anchor = anchor;
    this.files = files;
    this.charges = charges;
    table = anchor.inode(Tables.QUOTA);
  }

  public Quota get(long record) {
    Block block = files.find(table, Tables.quotaBlock(geometry, record));
    Quota stored =
        new QuotaRecord(block == null ? new Block(new byte[geometry.blockBytes()]) : block, record)
            .get();
    Use more = offDisk.getOrDefault(record, NOTHING);
    return new Quota(
        stored.kind(),
        stored.id(),
        stored.usedBytes() + more.bytes,
        stored.usedFiles() + more.files,
        stored.limits(),
        stored.bytesDeadline(),
        stored.filesDeadline());
  }

  /** Adds to what an inode's owners use, in memory only. */
  public void countOffDisk(Inode inode, long bytes, long count) {
    for (long record :
        List.of(
            Tables.quotaRecord(Kind.USER, inode.uid()),
            Tables.quotaRecord(Kind.GROUP, inode.gid()))) {
      Use old = offDisk.getOrDefault(record, NOTHING);
      offDisk.put(record, new Use(old.bytes + bytes, old.files + count));
      transaction.onUndo(() -> offDisk.put(record, old));
    }
  }

  /** The records that count something in memory only, and so may be missing from the table. */
  public List<Long> offDiskRecords() {
    return offDisk.keySet().stream()
        .filter(record -> !NOTHING.equals(offDisk.get(record)))
        .toList();
  }

  /** Adds the records of the first block from this one on. Returns where to go on, or -1. */
  public long collect(long fromBlock, Map<Long, Quota> into) {
    CachedBlock block =
        files.next(
            table, fromBlock, Tables.quotaBlock(geometry, Tables.quotaRecord(Kind.GROUP, -1)) + 1);
    if (block == null) {
      return -1;
    }
    int perBlock = Tables.perBlock(block.size(), QuotaRecord.BYTES);
    for (int slot = 0; slot < perBlock; slot++) {
      QuotaRecord record = new QuotaRecord(block, block.index() * perBlock + slot);
      if (record.isInUse()) {
        long number = block.index() * perBlock + slot;
        into.put(number, get(number));
      }
    }
    return block.index() + 1;
  }

  public void setLimits(long record, Limits limits) {
    CachedBlock block = files.findOrCreate(table, Tables.quotaBlock(geometry, record));
    Quota old = new QuotaRecord(block, record).get();
    store(block, record, old, old.usedBytes(), old.usedFiles(), limits);
  }

  /** Applies the request's charges. If limits are enforced, going further past one gives EDQUOT. */
  public void settle(boolean enforced) {
    for (QuotaCharges.Balance balance : charges.balances()) {
      if (balance.bytes != 0 || balance.files != 0) {
        CachedBlock block = files.findOrCreate(table, Tables.quotaBlock(geometry, balance.record));
        QuotaRecord record = new QuotaRecord(block, balance.record);
        if (record.isLimited()) {
          settleLimited(block, balance, enforced);
        } else {
          record.addUse(balance.bytes, balance.files);
          files.dropIfEmpty(table, block);
        }
      }
    }
    charges.clear();
  }

  private void settleLimited(CachedBlock block, QuotaCharges.Balance balance, boolean enforced) {
    Quota old = new QuotaRecord(block, balance.record).get();
    Limits limits = old.limits();
    long bytes = old.usedBytes() + balance.bytes;
    long count = old.usedFiles() + balance.files;
    Use more = offDisk.getOrDefault(balance.record, NOTHING);
    boolean tooLarge =
        balance.bytes > 0
            && exceeds(
                bytes + more.bytes, limits.softBytes(), limits.hardBytes(), old.bytesDeadline());
    boolean tooMany =
        balance.files > 0
            && exceeds(
                count + more.files, limits.softFiles(), limits.hardFiles(), old.filesDeadline());
    if (enforced && (tooLarge || tooMany)) {
      throw new FsException(Errno.EDQUOT);
    }
    store(block, balance.record, old, bytes, count, limits);
  }

  private boolean exceeds(long use, long soft, long hard, long deadline) {
    return (hard != 0 && use > hard)
        || (soft != 0 && use > soft && deadline != 0 && transaction.now().seconds() >= deadline);
  }

  private void store(
      CachedBlock block, long record, Quota old, long bytes, long count, Limits limits) {
    long bytesDeadline = deadline(bytes, limits.softBytes(), old.bytesDeadline());
    long filesDeadline = deadline(count, limits.softFiles(), old.filesDeadline());
    new QuotaRecord(block, record)
        .set(new Quota(old.kind(), old.id(), bytes, count, limits, bytesDeadline, filesDeadline));
    files.dropIfEmpty(table, block);
  }

  private long deadline(long use, long soft, long running) {
    if (soft == 0 || use <= soft) {
      return 0;
    }
    return running != 0
        ? running
        : Math.max(1, transaction.now().seconds() + anchor.graceSeconds());
  }
}
