package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.cffs.api.Device;
import org.cffs.fsck.Fsck;

/** fsck, in this process. */
final class Checker {
  private Checker() {}

  static void assertClean(Device device) {
    try {
      assertThat(Fsck.check(device)).as("what fsck finds").isEmpty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
