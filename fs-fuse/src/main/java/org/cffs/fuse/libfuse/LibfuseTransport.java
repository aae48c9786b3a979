package org.cffs.fuse.libfuse;

import java.util.concurrent.CompletableFuture;
import org.cffs.control.Control;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.fuse.transport.Transport;
import org.cffs.fuse.transport.WriteBackCounter;
import org.cffs.internal.calls.OpenFileSystem;

/** Lets libfuse 2 mount, and serve on threads of its own. */
public final class LibfuseTransport implements Transport {
  /**
   * The kernel gets an inode for each name of a file, so it must not cache attributes. Names it may
   * keep, since only it changes them.
   */
  private static final String OPTIONS =
      "use_ino,attr_timeout=0,entry_timeout=86400,negative_timeout=86400,big_writes,nonempty";

  private final Gate gate;
  private final Control control;
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

  public LibfuseTransport(Control control) {
    this.control = control;
    this.gate = new Gate(control);
  }

  @Override
  public void mount(OpenFileSystem fileSystem, MountSpec spec) {
    if (spec.has(MountFlag.NO_SYMLINK_FOLLOW)) {
      throw new MountException("libfuse 2 has no option nosymfollow; use -o transport=kernel");
    }
    CompletableFuture<Boolean> mounted = new CompletableFuture<>();
    PathCalls calls;
    try {
      calls = new PathCalls(fileSystem, spec, gate, control, () -> mounted.complete(true));
    } catch (UnsatisfiedLinkError e) {
      throw new MountException("libfuse 2 is missing; install it, or use -o transport=kernel");
    }
    Runnable serve =
        () -> {
          try {
            calls.serve(spec.directory(), spec.fuseOptions() + "," + OPTIONS);
          } finally {
            mounted.complete(false);
            stop();
          }
        };
    Thread thread = new Thread(serve, "libfuse");
    thread.setDaemon(true);
    thread.start();
    if (!mounted.join()) {
      throw new MountException(
          "libfuse could not mount on " + spec.directory() + "; -o transport=kernel may say why");
    }
  }

  @Override
  public void awaitEnd() {
    ended.join();
    gate.shut();
  }

  @Override
  public void stop() {
    ended.complete(true);
  }

  @Override
  public WriteBackCounter writeBacks() {
    return gate.writeBacks();
  }

  /** libfuse holds the connection, and nothing waits for it: it goes with the process. */
  @Override
  public void close() {
    stop();
  }
}
