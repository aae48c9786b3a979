package org.cffs.control.request;

import org.cffs.internal.maintenance.Scrubber;

/** Verifies every checksum against the disk. */
public record Scrub() implements ControlRequest<Scrubber.Report> {
  @Override
  public Class<Scrubber.Report> replyType() {
    return Scrubber.Report.class;
  }

  @Override
  public Scrubber.Report run(Context context) {
    return context.maintain(
        "scrub", maintenance -> maintenance.scrubber().scrub(context.countingFiles()));
  }
}
