package org.cffs.control.tree;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The messages of a run that goes on regardless. Each is kept once, and only the first hundred. */
public final class Warnings {
  private static final int MAX_LISTED = 100;

  private final Set<String> listed = new LinkedHashSet<>();
  private long unlisted;

  public void add(String message) {
    if (listed.size() < MAX_LISTED) {
      listed.add(message);
    } else if (!listed.contains(message)) {
      unlisted++;
    }
  }

  /** The messages in order, and a last line that counts those left out. */
  public List<String> list() {
    List<String> lines = new ArrayList<>(listed);
    if (unlisted > 0) {
      lines.add("and " + unlisted + " more");
    }
    return lines;
  }
}
