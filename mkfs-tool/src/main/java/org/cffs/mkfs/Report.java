package org.cffs.mkfs;

import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.stream.Collectors;
import org.cffs.api.Volume;
import org.cffs.cli.Errors;
import org.cffs.cli.Sizes;
import org.cffs.cli.Words;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/** Tells a person what was made. */
record Report(PrintWriter out, boolean quiet) {
  void print(Path target, Volume volume) {
    say(
        "%s: C-FFS, %s, with %s free"
            .formatted(
                Errors.oneLine(target.toString()),
                Sizes.format(volume.sizeBytes()),
                Sizes.format(volume.freeBytes())));
    if (!volume.label().isEmpty()) {
      row("Label", Printable.escape(volume.label().getBytes(StandardCharsets.UTF_8)));
    }
    row("UUID", volume.uuid());
    row("Block", Sizes.format(volume.blockBytes()));
    row("Fragment", Sizes.format(volume.fragmentBytes()));
    row("Group", Sizes.format(volume.groupBytes()));
    row("Cylinder group", Sizes.format(volume.cylinderGroupBytes()));
    row("Journal", Sizes.format(volume.journalBytes()));
    String features =
        volume.features().stream().sorted().map(Words::of).collect(Collectors.joining(" "));
    row("Features", features.isEmpty() ? "none" : features);
    if (volume.files() > 1) {
      row("Files", volume.files());
    }
  }

  void printDryRun(@Nullable String occupant) {
    say(
        "Nothing was written."
            + (occupant == null ? "" : " It holds " + occupant + ", and needs -F."));
  }

  private void row(String name, Object value) {
    say("  %-15s %s".formatted(name, value));
  }

  private void say(String line) {
    if (!quiet) {
      out.println(line);
      out.flush();
    }
  }
}
