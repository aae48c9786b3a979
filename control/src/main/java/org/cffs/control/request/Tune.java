package org.cffs.control.request;

import java.util.Set;
import java.util.UUID;
import org.cffs.api.Feature;
import org.cffs.api.Volume;
import org.cffs.internal.maintenance.Tuner;
import org.jspecify.annotations.Nullable;

/** Changes the settings, if any are given, and replies with them all. */
public record Tune(Tuner.@Nullable Settings settings) implements ControlRequest<Tune.Report> {
  /** The label is not escaped. */
  public record Report(String label, UUID uuid, int reservePercent, Set<Feature> features) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    return context.maintain("tune", maintenance -> tune(context, maintenance.tuner()));
  }

  private Report tune(Context context, Tuner tuner) {
    boolean mounted = context.kernel() != null;
    if (settings != null && !tuner.tune(settings, !mounted, context.countingFiles())) {
      throw new RequestException("interrupted; the settings are as they were");
    }
    Volume volume = context.fileSystem().volume();
    return new Report(volume.label(), volume.uuid(), tuner.reservePercent(), volume.features());
  }
}
