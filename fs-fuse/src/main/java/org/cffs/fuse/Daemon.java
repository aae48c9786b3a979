package org.cffs.fuse;

import static org.cffs.fuse.os.Syscalls.C;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.TargetException;
import org.cffs.cli.Errors;
import org.cffs.cli.ExitCodes;
import org.cffs.cli.ForeignTarget;
import org.cffs.cli.Logging;
import org.cffs.control.Control;
import org.cffs.fuse.libfuse.LibfuseTransport;
import org.cffs.fuse.mount.LiveMount;
import org.cffs.fuse.mount.LoginSession;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.fuse.transport.Transport;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.os.Os;
import org.cffs.internal.request.Observer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of one mount. It ends in a fixed order: no more requests, the file system closed, the
 * source unlocked, and only then the kernel let go, so that umount returns to a finished image.
 */
final class Daemon {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final MountSpec spec;
  private final MountOptions options;
  private final Control control = new Control();
  private final Transport transport;

  private record Mounted(LiveMount mount, FileSystem fileSystem) {}

  /** Completed with null if mounting fails. */
  private final CompletableFuture<@Nullable Mounted> mounted = new CompletableFuture<>();

  private final CompletableFuture<Integer> exitCode = new CompletableFuture<>();

  /**
   * How many write-backs had failed before a signal came. Later failures are the daemon's to
   * report.
   */
  private volatile long earlierFailures = Long.MAX_VALUE;

  private volatile boolean mappedPagesLost;

  Daemon(MountSpec spec, MountOptions options) {
    this.spec = spec;
    this.options = options;
    this.transport =
        options.usesLibfuse() ? new LibfuseTransport(control) : new KernelTransport(control);
  }

  /** Throws if it cannot mount. Otherwise it returns the exit code, after the unmount. */
  int run(boolean foreground) throws IOException {
    DaemonProcess.prepare();
    Thread onSignal = new Thread(this::shutDown, "signal");
    Runtime.getRuntime().addShutdownHook(onSignal);
    int code = ExitCodes.MOUNT.failure();
    try {
      code = serve(foreground) ? 0 : code;
    } catch (IOException | RuntimeException | Error e) {
      if (!mounted.isDone()) {
        throw e;
      }
      // By now only the log may be listening.
      LOG.error("Stopped: {}; run fsck.cffs", Errors.describe(e), e);
    } finally {
      mounted.complete(null);
      exitCode.complete(code);
      withdraw(onSignal);
    }
    return code;
  }

  /** False if the disk failed or proved damaged, or mapped pages were lost. */
  private boolean serve(boolean foreground) throws IOException {
    boolean sound;
    try (transport;
        FileDevice source =
            (FileDevice) Cffs.openDevice(spec.source(), spec.offsetBytes(), !options.isReadOnly());
        Device device = control.watch(source);
        OpenFileSystem fileSystem = open(device);
        control) {
      Logging.toSystemLog(spec.source().toString());
      control.start(fileSystem, spec.offsetBytes(), Os.LIBC.geteuid());
      control.onRemount(new LiveOptions(options, source, fileSystem, transport)::remount);
      // The directory that it was started in must not stay busy.
      C.chdir("/");
      Launcher.closeInheritedDescriptors();
      LoginSession.leave();
      source.claim().beforeMounting();
      transport.mount(fileSystem, spec);
      source.claim().afterMounting();
      mounted.complete(new Mounted(LiveMount.at(spec.directory()), fileSystem));
      if (foreground) {
        Logging.verbose();
      } else {
        Launcher.release();
      }
      LOG.info("Mounted on {}", spec.directory());
      transport.awaitEnd();
      sound = !fileSystem.volume().failed();
    }
    boolean complete = !mappedPagesLost && transport.writeBacks().failed() <= earlierFailures;
    if (!sound) {
      LOG.error("Unmounted from {} after errors; run fsck.cffs", spec.directory());
    } else if (!complete) {
      LOG.error("Unmounted from {}, but some writes through mappings were lost", spec.directory());
    } else {
      LOG.info("Unmounted from {}", spec.directory());
    }
    return sound && complete;
  }

  private OpenFileSystem open(Device device) {
    try {
      LiveOptions.requireRecoveryAllowed(options, device);
      return Opener.open(device, options.openOptions(), observer());
    } catch (TargetException e) {
      TargetException explained =
          ForeignTarget.explain(e, spec.source(), spec.offsetBytes(), device);
      throw new TargetException(
          explained.reason(),
          String.valueOf(explained.getMessage())
              .replace("--offset ", "-o offset=")
              .replace("--offset", "-o offset"));
    }
  }

  private Observer observer() {
    Observer monitor = control.observer();
    return (event, offsetBytes, lengthBytes) -> {
      if (event == Observer.Event.WAIT) {
        transport.aboutToWait();
      } else if (event == Observer.Event.FROZEN) {
        transport.aboutToWaitForThaw();
      }
      monitor.saw(event, offsetBytes, lengthBytes);
    };
  }

  /** Runs on SIGTERM, SIGINT and SIGHUP, while the other threads go on. */
  private void shutDown() {
    Mounted live = mounted.join();
    if (live != null) {
      try {
        earlierFailures = transport.writeBacks().failed();
        mappedPagesLost = !live.mount.collectMappedPages(inode -> hasName(live.fileSystem, inode));
        live.mount.detach();
      } finally {
        transport.stop();
      }
    }
    Runtime.getRuntime().halt(exitCode.join());
  }

  private static boolean hasName(FileSystem fileSystem, long inode) {
    try {
      return fileSystem.stat(inode).links() > 0;
    } catch (FsException | IllegalStateException goneOrClosed) {
      return false;
    }
  }

  private static void withdraw(Thread onSignal) {
    try {
      Runtime.getRuntime().removeShutdownHook(onSignal);
    } catch (IllegalStateException running) {
      // It ends the process, with the same exit code.
    }
  }
}
