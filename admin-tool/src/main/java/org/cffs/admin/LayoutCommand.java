package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.admin.layout.LayoutPage;
import org.cffs.admin.layout.LayoutText;
import org.cffs.admin.layout.TerminalMap;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.Session;
import org.cffs.admin.session.Tree;
import org.cffs.admin.text.OutputFiles;
import org.cffs.cli.UsageException;
import org.cffs.control.layout.Survey;
import org.cffs.control.request.SurveyLayout;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "layout",
    header = "Score how well a tree lies on the disk, and draw a map of it.",
    footer = {"  cffs layout /mnt/data", "  cffs layout --html map.html disk.img"})
final class LayoutCommand extends ReportingCommand {
  @Mixin private PathOptions options;

  @Parameters(
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = Tree.DESCRIPTION)
  private RawPath path;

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
    return path;
  }

  @Override
  void run() throws IOException {
    if (worst < 0 || worst > SurveyLayout.MAX_WORST) {
      throw new UsageException("--worst must be from 0 to " + SurveyLayout.MAX_WORST);
    }
    if (page != null) {
      OutputFiles.requireReplaceable(page, LayoutPage.BEGINNING);
    }
    Survey survey = survey();
    if (page != null) {
      Files.writeString(page, LayoutPage.render(path.toString(), survey));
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
    try (Interruption interruption = new Interruption("surveying");
        Tree tree = options.openTree(path, Session.Mode.READ)) {
      return tree.session().ask(new SurveyLayout(tree.top(), worst, columns, rows), interruption);
    }
  }
}
