package org.cffs.model;

import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.model.posix.Call;
import org.cffs.model.posix.CallGenerator;
import org.cffs.model.posix.DataRules;
import org.cffs.model.posix.History;
import org.cffs.model.posix.LayoutRules;
import org.cffs.model.posix.Mix;
import org.cffs.model.posix.Oracle;
import org.cffs.testing.MemoryDevice;
import org.jspecify.annotations.Nullable;

/** A file system's life over many mounts, with every call checked against the model. */
final class CheckedRun {
  private MemoryDevice device;
  private FileSystem fs;
  private final Oracle oracle;
  private @Nullable History history;

  private CheckedRun(MemoryDevice device, MountSettings settings) {
    this.device = device;
    fs = Cffs.open(device, settings.options());
    oracle = new Oracle(fs, FileSystem.ROOT, settings.accessTimes());
  }

  /** Mounts and runs a test. A failure is thrown again with the name and the latest calls. */
  static void of(
      String name, MemoryDevice device, MountSettings settings, Consumer<CheckedRun> test) {
    CheckedRun run = new CheckedRun(device, settings);
    run.oracle.note(settings.toString());
    run.oracle.explaining(name, () -> test.accept(run));
  }

  MemoryDevice device() {
    return device;
  }

  FileSystem fs() {
    return fs;
  }

  Oracle oracle() {
    return oracle;
  }

  Optional<Errno> call(Call call) {
    int logStart = device.logLength();
    Optional<Errno> errno = oracle.call(call);
    if (errno.isEmpty()) {
      remember(call, logStart);
    }
    return errno;
  }

  /** Makes a call that has no reason to fail. */
  void must(Call call) {
    call(call)
        .ifPresent(
            errno -> {
              throw new AssertionError(call + " gave " + errno);
            });
  }

  void callRandomly(Mix mix, int calls, Random random) {
    for (int i = 0; i < calls; i++) {
      call(CallGenerator.next(oracle, mix, random));
    }
  }

  void sync() {
    must(new LayoutRules.Sync());
  }

  long makeDirectory(String path) {
    must(ByPath.create(oracle, path, FileType.DIRECTORY));
    return oracle.inode(path);
  }

  long makeFile(String path, int sizeBytes) {
    must(ByPath.create(oracle, path, FileType.REGULAR));
    long inode = oracle.inode(path);
    for (int at = 0; at < sizeBytes; at += 128 << 10) {
      int length = Math.min(128 << 10, sizeBytes - at);
      must(new DataRules.Write(Caller.ROOT, inode, at, length, inode * 1000 + at));
    }
    return inode;
  }

  void unmount() {
    int logStart = device.logLength();
    fs.close();
    oracle.closed();
    remember(new LayoutRules.Sync(), logStart);
  }

  void mount(MountSettings settings) {
    fs = Cffs.open(device, settings.options());
    oracle.opened(fs, settings.accessTimes());
    oracle.note(settings.toString());
  }

  /** Compares everything with the model, unmounts, and runs fsck. */
  void finish() {
    oracle.verify();
    unmount();
    Checker.assertClean(device);
  }

  /** Syncs, and records what follows, so that crashes in it can be tried. */
  Recording record() {
    sync();
    History started = new History(oracle.state());
    history = started;
    return new Recording(device, device.record(), started);
  }

  /** Goes on from a crash, in place of the unmounted file system. */
  void resume(Recording.Crash crash, MountSettings settings) {
    history = null;
    device = new MemoryDevice(crash.image(), device.sectorBytes());
    oracle.rewind(crash.state());
    mount(settings);
  }

  private void remember(Call call, int logStart) {
    if (history != null) {
      history.add(call, oracle.state(), logStart, device.logLength());
    }
  }
}
