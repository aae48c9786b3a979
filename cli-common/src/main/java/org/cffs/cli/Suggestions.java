package org.cffs.cli;

import java.util.Collection;
import java.util.Locale;

/** Finds the word that was probably meant. */
public final class Suggestions {
  private static final int MAX_WORD_LENGTH = 64;

  private Suggestions() {}

  /** "; did you mean 'x'?" for the nearest of the known words, or "" if none is near. */
  public static String hint(String typed, Collection<String> known) {
    String word = bare(typed);
    if (word.length() < 2 || word.length() > MAX_WORD_LENGTH) {
      return "";
    }
    String hint = "";
    int least = Math.max(1, word.length() / 3) + 1;
    for (String candidate : known) {
      String other = bare(candidate);
      int cost = word.length() > 2 && other.startsWith(word) ? 1 : distance(word, other);
      if (cost < least && other.length() > 1) {
        least = cost;
        hint = "; did you mean '" + candidate + "'?";
      }
    }
    return hint;
  }

  private static String bare(String word) {
    return word.replaceAll("(?s)^-+|=.*", "").toLowerCase(Locale.ROOT);
  }

  /** How many letters must be added, dropped, changed or swapped with their neighbour. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int change = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(change, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
