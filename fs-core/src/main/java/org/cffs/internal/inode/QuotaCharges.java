package org.cffs.internal.inode;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Quotas.Kind;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Transaction;

/**
 * What the running request has charged to owners. Only the balance reaches the quota table, so
 * freeing and then taking as much again never exceeds a quota.
 */
public final class QuotaCharges {
  /** The balance of one record of the quota table. */
  static final class Balance {
    final long record;
    long bytes;
    long files;

    Balance(long record) {
      this.record = record;
    }
  }

  private final Transaction transaction;
  private final List<Balance> balances = new ArrayList<>();

  public QuotaCharges(Transaction transaction) {
    this.transaction = transaction;
  }

  /** Adds to an inode's allocated size, and to its owners' use. */
  public void charge(Inode inode, long bytes) {
    inode.addAllocated(bytes);
    if (!Tables.isTable(inode.number())) {
      chargeOwners(inode, bytes, 0);
    }
  }

  /** Counts a whole inode for (+1) or against (-1) its owners. */
  public void count(Inode inode, int sign) {
    chargeOwners(inode, sign * inode.allocatedBytes(), sign);
  }

  private void chargeOwners(Inode inode, long bytes, long files) {
    add(Tables.quotaRecord(Kind.USER, inode.uid()), bytes, files);
    add(Tables.quotaRecord(Kind.GROUP, inode.gid()), bytes, files);
  }

  private void add(long record, long bytes, long files) {
    if (balances.isEmpty()) {
      transaction.onUndo(balances::clear);
    }
    int index = 0;
    while (index < balances.size() && balances.get(index).record != record) {
      index++;
    }
    if (index == balances.size()) {
      balances.add(new Balance(record));
    }
    balances.get(index).bytes += bytes;
    balances.get(index).files += files;
  }

  /** The balances, which the caller empties. */
  List<Balance> balances() {
    return balances;
  }
}
