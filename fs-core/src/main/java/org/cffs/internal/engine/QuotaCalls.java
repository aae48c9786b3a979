package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Errno;
import org.cffs.api.Quotas;
import org.cffs.internal.format.Tables;
import org.cffs.internal.request.Claim;

/** Reads and sets quotas. */
final class QuotaCalls implements Quotas {
  /** Over a century, and far from overflowing a deadline. */
  private static final long MAX_GRACE_SECONDS = 1L << 32;

  private final Layers layers;
  private final Requests requests;

  QuotaCalls(Layers layers, Requests requests) {
    this.layers = layers;
    this.requests = requests;
  }

  @Override
  public Quota get(Kind kind, int id) {
    return requests.read(() -> layers.quotas.get(Tables.quotaRecord(kind, id)));
  }

  @Override
  public List<Quota> list() {
    List<Quota> quotas = new ArrayList<>();
    long block = 0;
    while (block >= 0) {
      long from = block;
      block = requests.read(() -> layers.quotas.collect(from, quotas));
    }
    return quotas;
  }

  @Override
  public void setLimits(Kind kind, int id, Limits limits) {
    long all = limits.softBytes() | limits.hardBytes() | limits.softFiles() | limits.hardFiles();
    refuseIf(all < 0, Errno.EINVAL);
    requests.perform(
        Claim.HIDDEN, () -> layers.quotas.setLimits(Tables.quotaRecord(kind, id), limits));
  }

  @Override
  public long graceSeconds() {
    return requests.read(layers.anchor::graceSeconds);
  }

  @Override
  public void setGraceSeconds(long seconds) {
    refuseIf(seconds < 0 || seconds > MAX_GRACE_SECONDS, Errno.EINVAL);
    requests.perform(Claim.HIDDEN, () -> layers.anchor.setGraceSeconds(seconds));
  }
}
