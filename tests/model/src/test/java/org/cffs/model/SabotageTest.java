package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.api.Caller;
import org.cffs.api.Layout.Range;
import org.cffs.model.posix.Bytes;
import org.cffs.model.posix.DataRules.Write;
import org.cffs.testing.DeviceRequest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The crash tests can fail: each of these changes a sound log as a faulty file system would. */
class SabotageTest {
  private static final int CUTS_BETWEEN_FLUSHES = 20;

  @Test
  void removingAnyFlushOfASyncIsCaught() {
    withFile(
        3000,
        run -> {
          Recording recording = run.record();
          run.makeFile("new", 300_000);
          run.sync();
          List<DeviceRequest> log = run.device().log();
          assertSound(recording, log);
          assertThat(log).contains(DeviceRequest.FLUSH);
          for (int i = 0; i < log.size(); i++) {
            if (log.get(i).kind() == DeviceRequest.Kind.FLUSH) {
              List<DeviceRequest> changed = new ArrayList<>(log);
              changed.set(i, DeviceRequest.NOTHING);
              assertCaught(recording, changed);
            }
          }
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {3000, 100_000})
  void reusingFreedSpaceBeforeTheCommitIsCaught(int sizeBytes) {
    withFile(
        sizeBytes,
        run -> {
          Range freed = run.fs().layout().where(run.oracle().inode("old")).ranges().get(0);
          Recording recording = run.record();
          run.must(ByPath.unlink(run.oracle(), "old"));
          run.device().force(DeviceRequest.NOTHING);
          int early = run.device().logLength() - 1;
          run.sync();
          List<DeviceRequest> log = new ArrayList<>(run.device().log());
          assertSound(recording, log);
          log.set(early, DeviceRequest.write(freed.offsetBytes(), Bytes.random(1, 512)));
          assertCaught(recording, log);
        });
  }

  @Test
  void overwritingASmallFileInPlaceIsCaught() {
    withFile(
        3000,
        run -> {
          long inode = run.oracle().inode("old");
          Range place = run.fs().layout().where(inode).ranges().get(0);
          Recording recording = run.record();
          run.must(new Write(Caller.ROOT, inode, 0, 1024, 7));
          run.device().force(DeviceRequest.write(place.offsetBytes(), Bytes.random(7, 1024)));
          run.sync();
          assertCaught(recording, run.device().log());
        });
  }

  private static void withFile(int sizeBytes, Consumer<CheckedRun> test) {
    CheckedRun.of(
        "sabotage",
        TestGeometry.SMALLEST.format(),
        MountSettings.PLAIN,
        run -> {
          run.makeFile("old", sizeBytes);
          run.sync();
          test.accept(run);
        });
  }

  private static void assertSound(Recording recording, List<DeviceRequest> log) {
    recording.checkCuts(log, new CrashRecovery(1000), 1, CUTS_BETWEEN_FLUSHES);
  }

  private static void assertCaught(Recording recording, List<DeviceRequest> log) {
    assertThatThrownBy(() -> assertSound(recording, log))
        .as("the check of %s", log)
        .hasMessageStartingWith("after a power cut");
  }
}
