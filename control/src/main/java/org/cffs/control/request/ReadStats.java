package org.cffs.control.request;

import org.cffs.control.monitor.Stats;

/** The daemon's counters. They name no file and no user, so anyone may read them. */
public record ReadStats() implements ControlRequest<Stats> {
  @Override
  public Class<Stats> replyType() {
    return Stats.class;
  }

  @Override
  public Stats run(Context context) {
    return context.monitor().stats();
  }
}
