package org.cffs.admin.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static java.util.Objects.requireNonNull;
import static org.cffs.cli.Sizes.format;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.cli.Words;
import org.cffs.control.layout.Survey;
import org.cffs.control.layout.Survey.Directory;
import org.cffs.control.layout.Survey.FreeSpace;
import org.cffs.control.layout.Survey.Summary;

/** A survey as one web page, which has no script and loads nothing. */
public final class LayoutPage {
  public static final int COLUMNS = 256;
  public static final int ROWS = 64;
  public static final String BEGINNING = "<!doctype html>\n<!-- cffs layout -->";

  private static final Pattern SLOT = Pattern.compile("\\{\\{(\\w+)}}");

  private LayoutPage() {}

  public static String render(String subject, Survey survey) throws IOException {
    Summary summary = survey.summary();
    Branches branches = new Branches(survey.map());
    Map<String, String> slots =
        Map.ofEntries(
            entry("subject", Html.escape(subject)),
            entry("surveyed", LayoutText.surveyed(summary)),
            entry("walk", LayoutText.score(summary.walkOrder().score())),
            entry("walkWaste", LayoutText.waste(summary.walkOrder())),
            entry("within", LayoutText.score(summary.withinFiles().score())),
            entry("withinJoins", LayoutText.joins(summary.withinFiles())),
            entry("between", LayoutText.score(summary.betweenFiles().score())),
            entry("betweenJoins", LayoutText.joins(summary.betweenFiles())),
            entry("fragmentation", LayoutText.fragmentation(summary.freeSpace())),
            entry("freeSpace", LayoutText.freeSpace(summary.freeSpace())),
            entry("cell", format(survey.map().cellBytes())),
            entry("legend", legend(branches.names())),
            entry("map", SvgMap.render(survey.map(), branches, COLUMNS)),
            entry("worst", worst(summary.worstDirectories())),
            entry("freeRuns", freeRuns(summary.freeSpace())));
    try (InputStream template = LayoutPage.class.getResourceAsStream("page.html")) {
      return SLOT.matcher(new String(requireNonNull(template).readAllBytes(), UTF_8))
          .replaceAll(slot -> Matcher.quoteReplacement(requireNonNull(slots.get(slot.group(1)))));
    }
  }

  private static String legend(List<String> names) {
    StringBuilder items = new StringBuilder();
    for (int branch = 0; branch < names.size(); branch++) {
      items.append(
          "<li><i style='background:%s'></i>%s</li>"
              .formatted(SvgMap.colour(branch, 2), Html.escape(names.get(branch))));
    }
    return items.toString();
  }

  private static String worst(List<Directory> directories) {
    StringBuilder rows = new StringBuilder();
    for (Directory directory : directories) {
      rows.append("<tr>");
      for (Object cell : LayoutText.cells(directory)) {
        rows.append("<td>").append(Html.escape(cell)).append("</td>");
      }
      rows.append("</tr>");
    }
    return directories.isEmpty() ? "<tr><td colspan='5'>None to name.</td></tr>" : rows.toString();
  }

  private static String freeRuns(FreeSpace free) {
    StringBuilder rows = new StringBuilder();
    new TreeMap<>(free.bytesByRunSize())
        .forEach(
            (size, bytes) ->
                rows.append(
                    "<tr><td>%s</td><td>%s</td><td><div class='bar' style='width:%s'></div></td></tr>"
                        .formatted(
                            format(size), format(bytes), Words.percent(bytes, free.bytes()))));
    return rows.toString();
  }
}
