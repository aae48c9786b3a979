package org.cffs.fsck;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.problem.Problem.Consent;

/** Asks a person about each remedy. */
final class Dialogue {
  private final BufferedReader in;
  private final PrintWriter out;
  private boolean yesToAll;

  Dialogue(BufferedReader in, PrintWriter out) {
    this.in = in;
    this.out = out;
  }

  /** The end of the input means no. "All" does not cover a remedy that must be requested. */
  boolean agreesTo(Problem problem) throws IOException {
    boolean usual = problem.consent() != Consent.REQUEST;
    while (!(usual && yesToAll)) {
      out.print(capitalised(problem.wording()) + ". " + capitalised(problem.remedy()));
      out.print(usual ? "? [Y/n/a(ll)] " : "? [y/N] ");
      out.flush();
      String line = in.readLine();
      switch (line == null ? "n" : line.strip().toLowerCase(Locale.ROOT)) {
        case "" -> {
          return usual;
        }
        case "y", "yes" -> {
          return true;
        }
        case "n", "no" -> {
          return false;
        }
        case "a", "all" -> yesToAll = usual;
        default -> out.println("Please answer y or n.");
      }
    }
    return true;
  }

  private static String capitalised(String text) {
    return Character.toUpperCase(text.charAt(0)) + text.substring(1);
  }
}
