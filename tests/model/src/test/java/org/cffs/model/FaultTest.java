package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.model.posix.Call;
import org.cffs.model.posix.CallGenerator;
import org.cffs.model.posix.History;
import org.cffs.model.posix.LayoutRules;
import org.cffs.model.posix.Mix;
import org.cffs.model.posix.Oracle;
import org.cffs.model.posix.State;
import org.cffs.testing.DeviceRequest;
import org.cffs.testing.DeviceRequest.Kind;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each read, write and flush of a mount's life fails in turn: once, and for good. */
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FaultTest {
  private static final MountSettings SETTINGS = MountSettings.PLAIN.withTinyCache();
  private static final CrashRecovery RECOVERY = new CrashRecovery(100);
  private static final int CALLS = 150;
  private static int faults;

  private final List<Call> calls = new ArrayList<>();

  /** The state after each call, when nothing fails. */
  private final List<State> states = new ArrayList<>();

  static Stream<Arguments> cases() {
    return Effort.seeds(1)
        .boxed()
        .flatMap(
            seed -> Stream.of(Kind.READ, Kind.WRITE, Kind.FLUSH).map(k -> Arguments.of(seed, k)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void theCallerIsToldAndTheImageRecovers(long seed, Kind kind) {
    SparseImage start = rehearse(seed);
    int passing = 0;
    while (strike(seed, start, kind, passing, false) && strike(seed, start, kind, passing, true)) {
      passing++;
    }
    assertThat(passing).as("requests of this kind").isGreaterThan(3);
    faults += 2 * passing;
  }

  @AfterAll
  static void count() {
    System.out.println("faults: " + faults + " injected, " + RECOVERY);
  }

  /** Fills an image, and draws the calls that are to be made on it. */
  private SparseImage rehearse(long seed) {
    Random random = new Random(seed);
    Mix mix = List.of(Mix.MOVES, Mix.EVERYTHING, Mix.DATA, Mix.NAMES).get((int) (seed % 4));
    MemoryDevice device = TestGeometry.THREE_GROUPS.format();
    CheckedRun.of(
        "-Dcffs.seed=" + seed,
        device,
        SETTINGS,
        run -> {
          run.callRandomly(mix, 200, random);
          run.unmount();
        });
    SparseImage start = device.snapshot();
    CheckedRun.of(
        "-Dcffs.seed=" + seed,
        device,
        SETTINGS,
        run -> {
          run.sync();
          run.unmount();
          run.mount(SETTINGS);
          for (int i = 0; i < CALLS; i++) {
            Call call =
                i % 15 == 14
                    ? new LayoutRules.Sync()
                    : CallGenerator.next(run.oracle(), mix, random);
            run.call(call);
            calls.add(call);
            states.add(run.oracle().state());
          }
        });
    return start;
  }

  /** False if the run has too few requests for the fault to strike. */
  private boolean strike(long seed, SparseImage start, Kind kind, int passing, boolean lasting) {
    MemoryDevice device = start.copy().device();
    Fault fault = new Fault(device, kind, passing, lasting);
    String name =
        "-Dcffs.seed=%d, %s %d fails, lasting: %b".formatted(seed, kind, passing, lasting);
    CheckedRun.of(
        name,
        device,
        SETTINGS,
        run -> {
          Recording recording = run.record();
          run.unmount();
          int armed = device.logLength();
          device.gate(fault);
          boolean told = live(run, recording.history(), kind != Kind.READ);
          device.gate(MemoryDevice.Gate.OPEN);
          assertThat(told || kind == Kind.READ || !fault.hasStruck())
              .as("a caller was told")
              .isTrue();
          recording.checkCutsAfter(
              Math.max(armed, fault.position()), losing(device.log(), fault), RECOVERY);
        });
    return fault.hasStruck();
  }

  /** Mounts, calls and unmounts, up to the first failure. Returns whether there was one. */
  private boolean live(CheckedRun run, History history, boolean mustStop) {
    if (fails(() -> run.mount(SETTINGS))) {
      return true;
    }
    for (int i = 0; i < CALLS; i++) {
      Call call = calls.get(i);
      State before = run.oracle().state();
      int logStart = run.device().logLength();
      if (fails(() -> run.call(call))) {
        history.add(call, states.get(i), logStart, Integer.MAX_VALUE);
        History either = new History(before);
        either.add(call, states.get(i), 0, Integer.MAX_VALUE);
        checkAftermath(run, either, mustStop);
        return true;
      }
    }
    return fails(run::unmount);
  }

  /** What can still be read is right, and after a failed write nothing more is accepted. */
  private static void checkAftermath(CheckedRun run, History either, boolean mustStop) {
    FileSystem fs = run.fs();
    fails(() -> either.match(Oracle.survey(fs), 0));
    if (mustStop) {
      assertThat(fs.volume().readOnly() && fs.volume().failed())
          .as("read-only and failed")
          .isTrue();
      assertThatThrownBy(() -> fs.change(Caller.ROOT, FileSystem.ROOT, new Change().permissions(0)))
          .isInstanceOfSatisfying(
              FsException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EROFS));
      assertThatThrownBy(fs::sync).isInstanceOf(DiskException.class);
    }
    fails(fs::close);
  }

  /** As on Linux, a later flush does not bring back the writes that a failed one has dropped. */
  private static List<DeviceRequest> losing(List<DeviceRequest> log, Fault fault) {
    List<DeviceRequest> changed = new ArrayList<>(log);
    for (int i = fault.position() - 1;
        fault.dropsUnflushed() && i >= 0 && log.get(i).changesBytes();
        i--) {
      changed.set(i, DeviceRequest.NOTHING);
    }
    return changed;
  }

  private static boolean fails(Runnable action) {
    try {
      action.run();
      return false;
    } catch (DiskException e) {
      return true;
    }
  }
}
