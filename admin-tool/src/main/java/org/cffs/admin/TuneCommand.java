package org.cffs.admin;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.Table;
import org.cffs.cli.SettingWords;
import org.cffs.cli.UsageException;
import org.cffs.control.request.Tune;
import org.cffs.internal.maintenance.Tuner;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "tune",
    header = "Change the label, the UUID, root's reserve or the features.",
    description = {
      "Without options it shows them. After a crash the file system has all the old settings or all the new."
    },
    footer = {"  cffs tune -L backup -m 1 /mnt/data", "  cffs tune -U random copy.img"})
final class TuneCommand extends VolumeCommand {
  @Option(
      names = {"-L", "--label"},
      paramLabel = "LABEL",
      description = "A name of up to 64 bytes, or '' for none.")
  private @Nullable String label;

  @Option(
      names = {"-U", "--uuid"},
      paramLabel = "UUID",
      description = "The identifier, or random, or clear.")
  private @Nullable String uuid;

  @Option(
      names = {"-m", "--reserve"},
      paramLabel = "PERCENT",
      description = "The share that only root may use: 0 to 50.")
  private @Nullable String reserve;

  @Option(
      names = {"-O", "--features"},
      paramLabel = "[^]FEATURE",
      split = ",",
      description =
          "Turns a feature on, or with ^ off. Turning one off rewrites the files that use it, and needs an unmounted file system. embed and frag cannot change.")
  private List<String> switches = new ArrayList<>();

  @Option(
      names = {"-l", "--list"},
      description = "No effect: the settings are always shown.")
  boolean list;

  @Override
  void run() throws IOException {
    Tuner.Settings settings = settings();
    try (Interruption interruption = new Interruption()) {
      Tune.Report report;
      try (ProgressWatcher watcher = new ProgressWatcher("rewriting", interruption);
          VolumeSession session =
              volume.open(
                  settings == null ? VolumeSession.Mode.READ : VolumeSession.Mode.RESHAPE)) {
        report = session.ask(new Tune(settings), watcher);
      }
      report(report, this::print);
    }
  }

  private Tuner.@Nullable Settings settings() {
    if (label == null && uuid == null && reserve == null && switches.isEmpty()) {
      return null;
    }
    if (label != null
        && !(StandardCharsets.UTF_8.newEncoder().canEncode(label)
            && label.chars().noneMatch(Character::isISOControl))) {
      throw new UsageException("the label must be UTF-8 text with no control characters");
    }
    return new Tuner.Settings(
        label,
        uuid == null ? null : SettingWords.uuid(uuid),
        reserve == null ? null : SettingWords.reservePercent(reserve),
        SettingWords.features(switches));
  }

  private void print(Tune.Report report) {
    new Table("<", "<")
        .row("Label", InfoCommand.shown(report.label()))
        .row("UUID", report.uuid())
        .row("Reserve", report.reservePercent() + "%")
        .row("Features", InfoCommand.shown(report.features()))
        .print(out());
  }
}
