package org.cffs.internal.inode;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Quotas.Kind;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * What the running request has charged to owners. Only the balance reaches the quota table, so
 * freeing and then taking as much again never exceeds a quota.
 */
public final class QuotaCharges {
  /**
   * What a request did to the data and files that users keep. Extent nodes and tables do not count.
   */
  public enum Effect {
    ADDS_DATA,
    /** It made an inode or a directory grew, and that is all. */
    ADDS_NAMES,
    NEITHER,
    REMOVES
  }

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

  private long dataBytes;
  private long directoryBytes;
  private long files;
  private @Nullable Effect declared;

  public QuotaCharges(Transaction transaction) {
    this.transaction = transaction;
  }

  /** Adds to an inode's allocated size, and to its owners' use. */
  public void charge(Inode inode, long bytes) {
    chargeNode(inode, bytes);
    if (inode.isDirectory()) {
      directoryBytes += bytes;
    } else if (!Tables.isTable(inode.number())) {
      dataBytes += bytes;
    }
  }

  /**
   * Charges for an extent node. That does not count as adding data, since even a deletion may need
   * one.
   */
  void chargeNode(Inode inode, long bytes) {
    inode.addAllocated(bytes);
    if (!Tables.isTable(inode.number())) {
      chargeOwners(inode, bytes, 0);
    }
  }

  /** Adds a whole inode to its owners' use (+1), or takes it off (-1). */
  public void count(Inode inode, int sign) {
    chargeOwners(inode, sign * inode.allocatedBytes(), sign);
    files += sign;
  }

  /** States the effect of a request whose charges do not show it. */
  public void declare(Effect effect) {
    declared = effect;
    transaction.onUndo(this::clear);
  }

  public Effect effect() {

    if (declared != null) {
      return declared;
    }
    if (dataBytes > 0) {
      return Effect.ADDS_DATA;
    }
    if (files > 0 || (directoryBytes > 0 && files == 0)) {
      return Effect.ADDS_NAMES;
    }
    return dataBytes < 0 || directoryBytes < 0 || files < 0 ? Effect.REMOVES : Effect.NEITHER;
  }

  private void chargeOwners(Inode inode, long bytes, long count) {
    add(Tables.quotaRecord(Kind.USER, inode.uid()), bytes, count);
    add(Tables.quotaRecord(Kind.GROUP, inode.gid()), bytes, count);
  }

  private void add(long record, long bytes, long count) {
    if (balances.isEmpty()) {
      transaction.onUndo(this::clear);
    }
    int index = 0;
    while (index < balances.size() && balances.get(index).record != record) {
      index++;
    }
    if (index == balances.size()) {
      balances.add(new Balance(record));
    }
    balances.get(index).bytes += bytes;
    balances.get(index).files += count;
  }

  void clear() {
    balances.clear();
    dataBytes = 0;
    directoryBytes = 0;
    files = 0;
    declared = null;
  }

  List<Balance> balances() {
    return balances;
  }
}
