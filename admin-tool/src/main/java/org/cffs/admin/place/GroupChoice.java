package org.cffs.admin.place;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.function.Consumer;
import org.cffs.admin.session.ImageLocation;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.probe.Probe;
import org.cffs.cli.probe.ProbeResult;
import org.cffs.cli.probe.ProbeResult.Zone;
import org.cffs.control.request.ListGroups;
import org.cffs.control.request.ListGroups.Group;

/** Chooses a cylinder group for someone who names none. */
public final class GroupChoice {
  private GroupChoice() {}

  public static int leastUsed(VolumeSession session) throws IOException {
    return session.ask(new ListGroups()).leastUsed();
  }

  /** Probes the device for its fastest zone. */
  public static int fastest(VolumeSession session, Consumer<String> notes) throws IOException {
    ImageLocation source = session.source();
    Path device = source.path();
    ProbeResult probed;
    try {
      probed = Probe.run(device, source.offsetBytes(), Probe.DEFAULT_BUDGET);
    } catch (IOException e) {
      throw new CommandException(device + ": cannot be probed: " + Errors.describe(e), e);
    }
    if (probed.unreliable()) {
      notes.accept(device + ": its zones cannot be measured; taking the first as the fastest");
    }
    Zone zone = probed.zones().get(probed.unreliable() ? 0 : probed.fastestZone());
    return roomiestIn(zone, session.ask(new ListGroups()));
  }

  /** If the zone lies beyond the file system's end, its last group is the nearest. */
  static int roomiestIn(Zone zone, ListGroups.Report report) {
    return report.groups().stream()
        .filter(group -> group.offsetBytes() < zone.offsetBytes() + zone.lengthBytes())
        .filter(group -> group.offsetBytes() + group.lengthBytes() > zone.offsetBytes())
        .min(Comparator.comparingLong((Group group) -> -group.freeBytes()))
        .map(Group::number)
        .orElse(report.groups().size() - 1);
  }
}
