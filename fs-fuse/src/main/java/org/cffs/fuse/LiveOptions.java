package org.cffs.fuse;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.api.TargetException;
import org.cffs.cli.Errors;
import org.cffs.cli.UsageException;
import org.cffs.fuse.MountOptions.OnError;
import org.cffs.fuse.RemountMessage.Kind;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.transport.Transport;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.format.Superblock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The options of a running daemon. It puts them into effect, at the start and in each remount. */
final class LiveOptions {
  private static final Logger LOG = LoggerFactory.getLogger(LiveOptions.class);

  /** The kernel's queue of write-backs counts as empty after a pause of this length. */
  private static final Duration PAUSE = Duration.ofMillis(20);

  private static final int MAX_PAUSES = 500;

  private final FileDevice source;
  private final OpenFileSystem fileSystem;
  private final Transport transport;
  private volatile MountOptions options;

  LiveOptions(
      MountOptions options, FileDevice source, OpenFileSystem fileSystem, Transport transport) {
    this.options = options;
    this.source = source;
    this.fileSystem = fileSystem;
    this.transport = transport;
    fileSystem.settings().setDiscard(options.discards());
    fileSystem.settings().onFailure(this::failed);
  }

  /** Refuses to write to a file system that needs the recovery which the options forbid. */
  static void requireRecoveryAllowed(MountOptions options, Device source) {
    try {
      if (!options.recovers()
          && !options.isReadOnly()
          && (Superblock.read(source, 0).state() & Superblock.IN_USE) != 0) {
        throw new TargetException(
            TargetException.Reason.INACCESSIBLE,
            "was not unmounted, so writing needs recovery; add ro, or leave out norecovery");
      }
    } catch (IOException e) {
      throw new DiskException("a read failed: " + e.getMessage(), e);
    }
  }

  /** Replaces a {@link RemountMessage} by its answer. */
  void remount(Caller caller, byte[] message) {
    if (!Credentials.of(caller).isAdministrator()) {
      throw new FsException(Errno.EPERM);
    }
    transport.aboutToWait();
    RemountMessage request = RemountMessage.read(message);
    try {
      change(request.text(), request.kind() == Kind.APPLY);
      new RemountMessage(Kind.DONE, "").write(message);
    } catch (UsageException | TargetException | FsException e) {
      new RemountMessage(Kind.REFUSED, Errors.describe(e)).write(message);
    }
  }

  private synchronized void change(String words, boolean apply) {
    MountOptions next = options.remounted(words);
    if (!apply) {
      return;
    }
    if (next.isReadOnly() && !options.isReadOnly()) {
      stopWriting();
    } else if (!next.isReadOnly() && options.isReadOnly()) {
      startWriting(next);
    }
    fileSystem.settings().setAccessTimes(next.openOptions().accessTimes());
    fileSystem.settings().setCommitInterval(next.openOptions().commitInterval());
    fileSystem.settings().setDiscard(next.discards());
    options = next;
    LOG.info("Remounted {}", next.isReadOnly() ? "read-only" : "for writing");
  }

  /** No file is open for writing now, but pages that were unmapped may still be on their way. */
  private void stopWriting() {
    long before = -1;
    for (int pauses = 0;
        transport.writeBacks().total() != before
            && pauses < MAX_PAUSES
            && !fileSystem.volume().readOnly();
        pauses++) {
      before = transport.writeBacks().total();
      fileSystem.sync();
      LockSupport.parkNanos(PAUSE.toNanos());
    }
    fileSystem.settings().makeReadOnly();
    source.setWritable(false);
  }

  private void startWriting(MountOptions next) {
    requireRecoveryAllowed(next, source);
    source.setWritable(true);
    try {
      fileSystem.settings().makeWritable();
    } catch (RuntimeException e) {
      source.setWritable(false);
      throw e;
    }
  }

  /** The mount stays in place, so that programs get errors and do not write to what it covers. */
  private void failed() {
    if (options.onError() == OnError.PANIC) {
      LOG.error("The daemon ends, as errors=panic asks");
      transport.stop();
    }
  }
}
