package org.cffs.model.posix;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The states that a run passed through, tied to positions in the device's log. It holds the promise
 * about crashes: what is left is the state after some call, no earlier than the last sync, except
 * that overwrites inside a large file may show early, sector by sector.
 */
public final class History {
  /**
   * A call and the state after it.
   *
   * @param logStart the length of the log when the call began
   * @param logEnd its length when the call returned
   */
  private record Step(Call call, State state, int logStart, int logEnd) {}

  private record Miss(Call call, State.Difference difference) {
    @Override
    public String toString() {
      return "\nafter " + call + ": " + difference;
    }
  }

  private final List<Step> steps = new ArrayList<>();

  /** Starts from a state that is durable. */
  public History(State start) {
    steps.add(new Step(new LayoutRules.Sync(), start, 0, 0));
  }

  public void add(Call call, State after, int logStart, int logEnd) {
    steps.add(new Step(call, after, logStart, logEnd));
  }

  /**
   * Finds the state that a crash has left, and fails if the promise does not allow it.
   *
   * @param position how many requests of the log the device had finished, as far as callers knew
   * @return the state of the model, with the content that was found
   */
  public State match(State found, int position) {
    int synced = 0;
    int begun = 0;
    for (int i = 0; i < steps.size() && steps.get(i).logStart <= position; i++) {
      begun = i;
      if (steps.get(i).call instanceof LayoutRules.Sync && steps.get(i).logEnd <= position) {
        synced = i;
      }
    }
    List<Miss> misses = new ArrayList<>();
    for (int i = begun; i >= synced; i--) {
      List<Step> later = steps.subList(i + 1, begun + 1);
      Step step = steps.get(i);
      Optional<State.Difference> difference =
          step.state.differenceFrom(found, (was, is, sector) -> showsEarly(later, was, is, sector));
      if (difference.isEmpty()) {
        return withContent(step.state, found);
      }
      misses.add(new Miss(step.call, difference.get()));
    }
    throw new AssertionError("the crash left a state that the promise does not allow: " + misses);
  }

  private static boolean showsEarly(
      List<Step> later, ModelInode expected, ModelInode found, long sector) {
    int length = (int) Math.min(State.SECTOR_BYTES, expected.sizeBytes - sector);
    byte[] bytes = found.content.read(sector, length);
    for (Step step : later) {
      ModelInode node = step.state.nodes().get(expected.inode);
      if (node != null
          && node.generation == expected.generation
          && step.call.overwrites(node.inode, sector)
          && Arrays.equals(bytes, node.content.read(sector, length))) {
        return expected.large;
      }
    }
    return false;
  }

  private static State withContent(State state, State found) {
    Model model = new Model(state);
    for (ModelInode node : found.nodes().values()) {
      for (long page : node.content.pageNumbers()) {
        byte[] bytes = node.content.page(page);
        if (!Arrays.equals(bytes, model.node(node.inode).content.page(page))) {
          model.edit(node.inode).content.write(page * SparseBytes.PAGE_BYTES, bytes, bytes.length);
        }
      }
    }
    return model.freeze();
  }
}
