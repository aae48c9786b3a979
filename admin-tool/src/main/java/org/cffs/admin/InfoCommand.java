package org.cffs.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.cffs.cli.Sizes.format;

import java.io.IOException;
import java.util.Set;
import java.util.stream.Collectors;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.Table;
import org.cffs.api.Feature;
import org.cffs.api.Volume;
import org.cffs.cli.Words;
import org.cffs.control.request.DescribeVolume;
import org.cffs.internal.format.Printable;
import picocli.CommandLine.Command;

@Command(
    name = "info",
    header = "Show a file system's label, geometry and use.",
    footer = {"  cffs info /mnt/data", "  cffs info --json disk.img"})
final class InfoCommand extends VolumeCommand {

  @Override
  void run() throws IOException {
    try (VolumeSession session = volume.open(VolumeSession.Mode.READ)) {
      report(session.ask(new DescribeVolume()), found -> print(found, session.isMounted()));
    }
  }

  private void print(Volume found, boolean mounted) {
    long usedBytes = found.capacityBytes() - found.freeBytes();

    String access = found.readOnly() ? "mounted read-only" : "mounted";
    new Table("<", "<")
        .row("Label", shown(found.label()))
        .row("UUID", found.uuid())
        .row(
            "State", (mounted ? access : "not mounted") + (found.failed() ? "; run fsck.cffs" : ""))
        .row("Format version", found.formatVersion())
        .row("Features", shown(found.features()))
        .row("Size", format(found.sizeBytes()))
        .row("Capacity", format(found.capacityBytes()))
        .row(
            "Used",
            format(usedBytes) + " (" + Words.percent(usedBytes, found.capacityBytes()) + ")")
        .row("Free", format(found.freeBytes()))
        .row("Free to users", format(found.availableBytes()))
        .row("Files", found.files())
        .row("Block", format(found.blockBytes()))
        .row("Fragment", format(found.fragmentBytes()))
        .row("Group", format(found.groupBytes()))
        .row("Cylinder group", format(found.cylinderGroupBytes()))
        .row("Journal", format(found.journalBytes()))
        .print(out());
  }

  static String shown(String label) {
    return label.isEmpty() ? "(none)" : Printable.escape(label.getBytes(UTF_8));
  }

  static String shown(Set<Feature> features) {
    return features.isEmpty()
        ? "(none)"
        : features.stream().sorted().map(Words::of).collect(Collectors.joining(", "));
  }
}
