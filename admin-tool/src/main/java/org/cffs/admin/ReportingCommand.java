package org.cffs.admin;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import picocli.CommandLine.Option;

/** A subcommand that reports as text or as JSON. */
abstract class ReportingCommand extends Subcommand {
  @Option(names = "--json", description = "Report as JSON.")
  private boolean json;

  /** Makes the report on one path. */
  @FunctionalInterface
  interface PathReport<R> {
    R of(RawPath path) throws IOException;
  }

  final boolean json() {
    return json;
  }

  /** The names of the report's components are the JSON fields, and so must never change. */
  final <R extends Record> void report(R report, Consumer<R> asText) {
    if (json) {
      out().json(report);
    } else {
      asText.accept(report);
    }
    out().flush();
  }

  /**
   * Reports on each path. With several, the text has a heading for each, and the JSON is an array
   * whose objects also have the field "path".
   */
  final <R> void reportEach(
      List<RawPath> paths, PathReport<R> reports, Function<R, Record> asJson, Consumer<R> asText) {
    boolean several = paths.size() > 1;
    List<Object> objects = new ArrayList<>();
    forEachPath(
        "",
        paths,
        path -> {
          R report = reports.of(path);
          if (!json) {
            out().text(several ? path + ":\n" : "");
            asText.accept(report);
            out().text(several ? "\n" : "");
          } else if (several) {
            objects.add(Output.withField("path", path.toString(), asJson.apply(report)));
          } else {
            out().json(asJson.apply(report));
          }
        });
    if (json && several) {
      out().json(objects);
    }
  }
}
