package org.cffs.fsck.problem;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.cffs.fsck.problem.Problem.Consent;

/** Collects findings: all that cost data or a name, and the first 100 of each other kind. */
public final class Findings {
  private static final int HARMLESS_LIMIT = 100;

  private final List<Finding> kept = new ArrayList<>();
  private final Map<Problem, Long> counts = new EnumMap<>(Problem.class);

  public void add(Problem problem, String where) {
    add(problem, () -> where);
  }

  /** Words the place only if the finding is kept. */
  public void add(Problem problem, Supplier<String> where) {
    long count = counts.merge(problem, 1L, Long::sum);
    if (problem.consent() != Consent.NONE || count <= HARMLESS_LIMIT) {
      kept.add(new Finding(problem, where.get()));
    }
  }

  public List<Finding> list() {
    return List.copyOf(kept);
  }
}
