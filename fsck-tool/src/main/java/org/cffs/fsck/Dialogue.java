package org.cffs.fsck;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.problem.Problem.Consent;

/** Asks a person before a repair. */
final class Dialogue {
  private final BufferedReader in;
  private final PrintWriter out;

  Dialogue(BufferedReader in, PrintWriter out) {
    this.in = in;
    this.out = out;
  }

  /** Repairs depend on each other, so there is one question for them all. */
  boolean agreesToRepair(List<Problem> problems) throws IOException {
    out.println("The repair would:");
    problems.stream()
        .map(
            problem ->
                problem.consent() == Consent.NONE
                    ? "rebuild the maps, tables and totals that are wrong, which loses nothing"
                    : problem.remedy() + " (" + problem.wording() + ")")
        .distinct()
        .forEach(step -> out.println("  " + step));
    return ask("Repair? [Y/n] ", true);
  }

  boolean agreesToSalvage() throws IOException {
    return ask(
        "Move the files that fail their checksum to lost+found, with the bytes that they now have? [y/N] ",
        false);
  }

  /** The end of the input means no. */
  private boolean ask(String question, boolean byDefault) throws IOException {
    while (true) {
      out.print(question);
      out.flush();
      String line = in.readLine();
      switch (line == null ? "n" : line.strip().toLowerCase(Locale.ROOT)) {
        case "" -> {
          return byDefault;
        }
        case "y", "yes", "a", "all" -> {
          return true;
        }
        case "n", "no" -> {
          return false;
        }
        default -> out.println("Please answer y or n.");
      }
    }
  }
}
