package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.cffs.Cffs;
import org.cffs.api.FileSystem;
import org.cffs.model.posix.History;
import org.cffs.model.posix.Oracle;
import org.cffs.model.posix.State;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;

/** Mounts crashed images, reads all that they hold, runs fsck, and counts the distinct ones. */
final class CrashRecovery {
  private static final int REMEMBERED_STATES = 200;

  /** One image in so many is also read without replay, and crashes again during replay. */
  private final int thoroughEvery;

  private final Set<Long> seen = new HashSet<>();
  private final Map<Long, State> recent = new LinkedHashMap<>(REMEMBERED_STATES, 0.75f, true);
  private long duringReplay;

  CrashRecovery(int thoroughEvery) {
    this.thoroughEvery = thoroughEvery;
  }

  State recover(SparseImage image, int sectorBytes) {
    State state = recent.get(image.fingerprint());
    if (state == null) {
      MemoryDevice device = new MemoryDevice(image.copy(), sectorBytes);
      device.record();
      state = mountAndCheck(device);
      if (seen.add(image.fingerprint()) && image.fingerprint() % thoroughEvery == 0) {
        checkReadOnly(new MemoryDevice(image.copy(), sectorBytes), state);
        crashDuringReplay(image, device, state);
      }
      recent.put(image.fingerprint(), state);
      if (recent.size() > REMEMBERED_STATES) {
        recent.remove(recent.keySet().iterator().next());
      }
    }
    return state;
  }

  private static State mountAndCheck(MemoryDevice device) {
    State state;
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      state = Oracle.survey(fs);
    }
    Checker.assertClean(device);
    return state;
  }

  private static void checkReadOnly(MemoryDevice device, State expected) {
    device.record();
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options().readOnly(true))) {
      new History(expected).match(Oracle.survey(fs), 0);
    }
    Checker.assertClean(device);
    assertThat(device.log()).as("what a read-only mount and fsck -n wrote").isEmpty();
  }

  private void crashDuringReplay(SparseImage image, MemoryDevice replayed, State expected) {
    new PowerCuts(image.fingerprint(), 1)
        .forEach(
            image,
            replayed.log(),
            cut -> {
              if (seen.add(cut.image().fingerprint())) {
                duringReplay++;
                MemoryDevice device = new MemoryDevice(cut.image(), replayed.sectorBytes());
                new History(expected).match(mountAndCheck(device), 0);
              }
            });
  }

  int distinctStates() {
    return seen.size();
  }

  @Override
  public String toString() {
    return "%d distinct crash states, %d of them during replay"
        .formatted(seen.size(), duringReplay);
  }
}
