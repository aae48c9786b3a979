package org.cffs.fsck;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.cffs.cli.Progress;
import org.cffs.cli.Sizes;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.problem.Problem;
import org.cffs.fsck.problem.Problem.Consent;
import org.cffs.fsck.survey.UnrepairableException;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;

/** One run of the command on an open device: what it prints, asks, writes and exits with. */
final class FsckRun {
  private static final int CLEAN = 0;
  private static final int REPAIRED = 1;
  private static final int DAMAGE_LEFT = 4;

  /** Who decides on repairs. */
  enum Mode {
    CHECK,
    PREEN,
    YES,
    ASK
  }

  /**
   * The options.
   *
   * @param progressDescriptor where another program reads the progress, if it is above 0
   */
  record Settings(
      Mode mode, boolean force, boolean salvage, boolean verbose, int progressDescriptor) {}

  private final String name;
  private final Settings settings;
  private final PrintWriter out;
  private final Dialogue dialogue;
  private Examination examination;

  FsckRun(
      Examination examination, String name, Settings settings, PrintWriter out, Dialogue dialogue) {
    this.examination = examination;
    this.name = name;
    this.settings = settings;
    this.out = out;
    this.dialogue = dialogue;
  }

  int run() throws IOException {
    // What such a feature adds would be taken for damage, so not even a check is made.
    examination.superblock().requireWritable();
    describe();
    boolean looksClean = examination.looksClean();
    if (looksClean && settings.mode == Mode.PREEN && !settings.force && !settings.salvage) {
      examination.write();
      return finish("clean (-f checks it in full)", CLEAN);
    }
    try {
      examine(settings.salvage);
      printFindings();
      return settings.mode == Mode.CHECK ? judge() : repair();
    } catch (UnrepairableException e) {
      printFindings();
      say("cannot be repaired: " + e.getMessage() + "; nothing was changed");
      say("copy what can still be read with 'cffs extract'");
      return DAMAGE_LEFT;
    }
  }

  private void describe() {
    if (settings.verbose) {
      Geometry geometry = examination.superblock().geometry();
      say(
          "UUID %s, blocks of %s, fragments of %s, %d cylinder groups"
              .formatted(
                  examination.superblock().uuid(),
                  Sizes.format(geometry.blockBytes()),
                  Sizes.format(geometry.fragmentBytes()),
                  geometry.cylinderGroups()));
    }
    if (examination.hasState(Superblock.IN_USE) && examination.findings().isEmpty()) {
      say(
          "was not closed cleanly; applying its journal"
              + (settings.mode == Mode.CHECK ? " in memory" : ""));
    }
    if (examination.hasState(Superblock.ERRORS)) {
      say("is marked as having errors");
    }
  }

  private void examine(boolean salvage) {
    withProgress("checking", progress -> examination.check(salvage, progress));
    if (settings.mode != Mode.CHECK) {
      withProgress("planning the repair", examination::plan);
    }
  }

  private void withProgress(String label, Consumer<LongConsumer> work) {
    out.flush();
    try (Progress progress = Progress.ofCount(label, examination.files())) {
      ProgressFeed feed = new ProgressFeed(settings.progressDescriptor, examination.files(), name);
      work.accept(feed.andThen(progress::set));
    }
  }

  /** What costs data or a name is listed in full. */
  private void printFindings() {
    for (List<Finding> alike : findingsByProblem().values()) {
      boolean harmless = alike.get(0).problem().consent() == Consent.NONE;
      if (harmless && !settings.verbose && alike.size() > 1) {
        out.println(alike.get(0) + ", and more (-v lists them)");
      } else {
        alike.forEach(out::println);
      }
    }
  }

  private Map<Problem, List<Finding>> findingsByProblem() {
    return examination.findings().stream()
        .collect(
            Collectors.groupingBy(
                Finding::problem, () -> new TreeMap<>(Problem.CAUSES_FIRST), Collectors.toList()));
  }

  private int judge() {
    if (examination.findings().isEmpty()) {
      boolean marked = examination.hasState(Superblock.ERRORS);
      return finish(marked ? "clean (-p clears the mark)" : "clean", CLEAN);
    }
    return examination.needsRepair() ? leave("run fsck.cffs -y to repair it") : leaveContent();
  }

  private int repair() throws IOException {
    List<Problem> problems = List.copyOf(findingsByProblem().keySet());
    if (!permits(
        problems.stream().filter(problem -> problem.consent() != Consent.REQUEST).toList())) {
      return leave(
          settings.mode == Mode.PREEN
              ? "not all of this is safe to repair unattended; run fsck.cffs without -p or -a"
              : "'cffs extract' can copy the files out first");
    }
    boolean hasContent = problems.contains(Problem.CONTENT);
    boolean salvage = settings.salvage;
    if (hasContent && !salvage && settings.mode == Mode.ASK && dialogue.agreesToSalvage()) {
      salvage = true;
      examination = examination.afresh();
      examine(true);
    }
    examination.write();
    for (Problem problem : problems) {
      if (problem != Problem.CONTENT || salvage) {
        out.println(problem.wording() + "; " + problem.remedy() + ": done");
      }
    }
    if (hasContent && !salvage) {
      return leaveContent() | (examination.needsRepair() ? REPAIRED : 0);
    }
    boolean changed = examination.needsRepair() || examination.hasState(Superblock.ERRORS);
    return changed ? finish("repaired", REPAIRED) : finish("clean", CLEAN);
  }

  private boolean permits(List<Problem> problems) throws IOException {
    return switch (settings.mode) {
      case CHECK -> false;
      case PREEN -> problems.stream().allMatch(problem -> problem.consent() == Consent.NONE);
      case YES -> true;
      case ASK -> problems.isEmpty() || dialogue.agreesToRepair(problems);
    };
  }

  private int leave(String advice) {
    say("is damaged, and nothing was changed; " + advice);
    return DAMAGE_LEFT;
  }

  private int leaveContent() {
    say(
        "has files with damaged content, which were left alone; replace or delete them, or keep"
            + " their bytes with 'cffs cat --salvage' or 'fsck.cffs -y --salvage'");
    return DAMAGE_LEFT;
  }

  private int finish(String verdict, int exitCode) {
    say(
        "%s, %d files, %s of %s used"
            .formatted(
                verdict,
                examination.files(),
                Sizes.format(examination.usedBytes()),
                Sizes.format(examination.superblock().geometry().capacityBytes())));
    return exitCode;
  }

  private void say(String text) {
    out.println(name + ": " + text);
  }
}
