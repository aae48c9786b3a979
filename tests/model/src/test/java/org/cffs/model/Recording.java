package org.cffs.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.cffs.model.posix.History;
import org.cffs.model.posix.State;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.PowerCuts.Cut;
import org.cffs.testing.SparseImage;

/** A stretch of a run: the image that it began with, the device's log, and the model's states. */
record Recording(MemoryDevice device, SparseImage start, History history) {
  /** An image that a power cut left, and the state that it holds. */
  record Crash(SparseImage image, State state) {}

  /** Checks a cut at every flush, and so many between each two. Returns one of them at random. */
  Crash checkCuts(CrashRecovery recovery, long seed, int samples) {
    return checkCuts(device.log(), recovery, seed, samples);
  }

  /** Does the same for a log that a test has changed without moving any request. */
  Crash checkCuts(List<DeviceRequest> log, CrashRecovery recovery, long seed, int samples) {
    List<Crash> crashes = new ArrayList<>();
    new PowerCuts(seed, samples).forEach(start, log, cut -> crashes.add(check(cut, recovery)));
    return crashes.get(new Random(seed).nextInt(crashes.size()));
  }

  /** Checks only the cuts from a position in the log on. */
  void checkCutsAfter(int position, List<DeviceRequest> log, CrashRecovery recovery) {
    new PowerCuts(position, 1)
        .forEach(
            start,
            log,
            cut -> {
              if (cut.position() >= position) {
                check(cut, recovery);
              }
            });
  }

  private Crash check(Cut cut, CrashRecovery recovery) {
    try {
      State found = recovery.recover(cut.image(), device.sectorBytes());
      return new Crash(cut.image(), history.match(found, cut.position()));
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError(
          "after a power cut at request %d (%s): %s"
              .formatted(cut.position(), cut.description(), e),
          e);
    }
  }
}
