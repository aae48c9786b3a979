package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.cffs.api.Errno;
import org.cffs.api.Quotas;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Tables;
import org.cffs.internal.inode.QuotaTable;
import org.cffs.internal.request.Requester;

/** Reads and sets quotas. */
public final class QuotaCalls implements Quotas {
  /** Over a century, and far from overflowing a deadline. */
  private static final long MAX_GRACE_SECONDS = 1L << 32;

  private final Anchor anchor;
  private final QuotaTable quotas;
  private final RequestRunner requests;

  public QuotaCalls(Anchor anchor, QuotaTable quotas, RequestRunner requests) {
    this.anchor = anchor;
    this.quotas = quotas;
    this.requests = requests;
  }

  @Override
  public Quota get(Kind kind, int id) {
    return requests.read(() -> quotas.get(Tables.quotaRecord(kind, id)));
  }

  @Override
  public List<Quota> list() {
    SortedMap<Long, Quota> found = new TreeMap<>();
    long block = 0;
    while (block >= 0) {
      long from = block;
      block = requests.read(() -> quotas.collect(from, found));
    }
    for (long record : requests.read(quotas::offDiskRecords)) {
      found.put(record, requests.read(() -> quotas.get(record)));
    }
    return new ArrayList<>(found.values());
  }

  @Override
  public void setLimits(Kind kind, int id, Limits limits) {
    long all = limits.softBytes() | limits.hardBytes() | limits.softFiles() | limits.hardFiles();
    refuseIf(all < 0, Errno.EINVAL);
    requests.perform(
        Requester.SYSTEM, () -> quotas.setLimits(Tables.quotaRecord(kind, id), limits));
  }

  @Override
  public long graceSeconds() {
    return requests.read(anchor::graceSeconds);
  }

  @Override
  public void setGraceSeconds(long seconds) {
    refuseIf(seconds < 0 || seconds > MAX_GRACE_SECONDS, Errno.EINVAL);
    requests.perform(Requester.SYSTEM, () -> anchor.setGraceSeconds(seconds));
  }
}
