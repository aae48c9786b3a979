package org.cffs.admin;

import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** A subcommand that reports as text or as JSON. */
abstract class ReportingCommand extends Subcommand {
  @Option(names = "--json", description = "Report as JSON.")
  private boolean json;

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
}
