package org.cffs.fuse.wire;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SpinnerTest {
  @Test
  void neverPollsOnASingleCore() {
    assertThat(polls(new Spinner(1), true)).isZero();
  }

  @Test
  void backsOffWhilePollingFailsAndReturnsWhenItPays() {
    Spinner spinner = new Spinner(2);
    assertThat(polls(spinner, false)).isBetween(1, 60);
    assertThat(polls(spinner, true)).isGreaterThan(950);
  }

  /** How many of 1,000 waits poll first. */
  private static int polls(Spinner spinner, boolean requestsComeSoon) {
    int polls = 0;
    for (int i = 0; i < 1000; i++) {
      boolean polled = spinner.budgetNanos() > 0;
      polls += polled ? 1 : 0;
      spinner.record(!(polled && requestsComeSoon));
    }
    return polls;
  }
}
