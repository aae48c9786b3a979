package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.admin.layout.LayoutPage;
import org.cffs.admin.layout.LayoutText;
import org.cffs.admin.layout.TerminalMap;
import org.cffs.admin.session.OpenTrees;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.TreeArguments;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.OutputFiles;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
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
  public @Nullable Object target() {
    return arguments.target();
  }

  @Override
  void run() throws IOException {
    if (worst > SurveyLayout.MAX_WORST) {
      throw new UsageException(
          "--worst must be a whole number from 0 to " + SurveyLayout.MAX_WORST);
    }
    if (page != null) {
      OutputFiles.requireReplaceable(page, LayoutPage.BEGINNING);
    }
    try (Interruption interruption = new Interruption();
        OpenTrees trees = arguments.open(VolumeSession.Mode.READ)) {
      if (page != null && trees.paths().size() > 1) {
        throw new UsageException("--html draws one tree; name a directory that holds them all");
      }
      reportEach(
          trees.paths(),
          path -> survey(trees.session(), path, interruption),
          Survey::summary,
          this::print);
    }
  }

  private Survey survey(VolumeSession session, RawPath path, Interruption interruption)
      throws IOException {
    int columns = page == null ? TerminalMap.COLUMNS : LayoutPage.COLUMNS;
    int rows = page == null ? TerminalMap.ROWS : LayoutPage.ROWS;
    try (ProgressWatcher watcher = new ProgressWatcher("surveying", interruption)) {
      Survey survey =
          session.ask(new SurveyLayout(session.inside(path), worst, columns, rows), watcher);
      if (page != null) {
        write(page, LayoutPage.render(String.valueOf(target()), survey));
      }
      return survey;
    }
  }

  private static void write(Path file, String html) {
    try {
      Files.writeString(file, html);
    } catch (IOException e) {
      throw new CommandException(Errors.describe(e, file), e);
    }
  }

  private void print(Survey survey) {
    LayoutText.print(survey.summary(), out());
    if (page == null) {
      TerminalMap.print(survey.map(), TerminalMap.wantsColour(), out());
    }
  }
}
