package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.admin.layout.LayoutPage;
import org.cffs.admin.layout.LayoutText;
import org.cffs.admin.layout.TerminalMap;
import org.cffs.admin.session.OpenTree;
import org.cffs.admin.session.TreeArguments;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.OutputFiles;
import org.cffs.cli.UsageException;
import org.cffs.control.layout.Survey;
import org.cffs.control.request.SurveyLayout;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "layout",
    header = "Score how well a tree lies on the disk, and draw a map of it.",
    footer = {"  cffs layout /mnt/data", "  cffs layout --html map.html disk.img"})
final class LayoutCommand extends ReportingCommand {
  @Mixin private TreeArguments arguments;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "Draw the map, in more detail, on a self-contained web page.")
  private @Nullable Path page;

  @Option(
      names = "--worst",
      paramLabel = "COUNT",
      description = "How many of the worst directories to name (default: ${DEFAULT-VALUE}).")
  private int worst = 10;

  @Override
  public Object target() {
    return arguments.path();
  }

  @Override
  void run() throws IOException {
    if (worst > SurveyLayout.MAX_WORST) {
      throw new UsageException("--worst must be from 0 to " + SurveyLayout.MAX_WORST);
    }
    if (page != null) {
      OutputFiles.requireReplaceable(page, LayoutPage.BEGINNING);
    }
    Survey survey = survey();
    if (page != null) {
      Files.writeString(page, LayoutPage.render(arguments.path().toString(), survey));
    }
    report(
        survey.summary(),
        summary -> {
          LayoutText.print(summary, out());
          if (page == null) {
            TerminalMap.print(survey.map(), TerminalMap.wantsColour(), out());
          }
        });
  }

  private Survey survey() throws IOException {
    int columns = page == null ? TerminalMap.COLUMNS : LayoutPage.COLUMNS;
    int rows = page == null ? TerminalMap.ROWS : LayoutPage.ROWS;
    try (Interruption interruption = new Interruption();
        ProgressWatcher watcher = new ProgressWatcher("surveying", interruption);
        OpenTree tree = arguments.open(VolumeSession.Mode.READ)) {
      return tree.session().ask(new SurveyLayout(tree.top(), worst, columns, rows), watcher);
    }
  }
}
