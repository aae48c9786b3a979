package org.cffs.fuse.libfuse;

import java.nio.file.Path;
import java.util.function.IntSupplier;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.fuse.transport.MountSpec;
import ru.serce.jnrfuse.FuseStubFS;
import ru.serce.jnrfuse.struct.FuseContext;

/** What surrounds the operations: libfuse's loop, who is calling, and when to commit. */
abstract class Calls extends FuseStubFS {
  /** The third bit of fuse_operations' flags; without it, libfuse ignores a lone time. */
  private static final byte FLAG_UTIME_OMIT_OK = 4;

  /** The flags follow 38 function pointers; jnr-fuse has only padding for them. */
  private static final int FLAGS_OFFSET = 38 * Long.BYTES;

  private static final int CAPABLE_OFFSET = 20;
  private static final int WANT_OFFSET = 24;
  private static final int FUSE_CAP_IOCTL_DIR = 1 << 11;

  final FileSystem fs;
  final Gate gate;
  private final MountSpec spec;
  private final Runnable onMounted;

  Calls(FileSystem fs, MountSpec spec, Gate gate, Runnable onMounted) {
    this.fs = fs;
    this.spec = spec;
    this.gate = gate;
    this.onMounted = onMounted;
  }

  /**
   * Mounts, and returns when the mount has ended or failed. It stands in for jnr-fuse's own mount,
   * whose shutdown hook would unmount whatever is on the directory by then.
   */
  final void serve(Path directory, String options) {
    Struct.getMemory(fuseOperations).putByte(FLAGS_OFFSET, FLAG_UTIME_OMIT_OK);
    String[] words = {"cffs-mount", "-f", "-o", options, directory.toString()};
    libFuse.fuse_main_real(words.length, words, fuseOperations, Struct.size(fuseOperations), null);
  }

  @Override
  public final Pointer init(Pointer connection) {
    int wanted = connection.getInt(CAPABLE_OFFSET) & FUSE_CAP_IOCTL_DIR;
    connection.putInt(WANT_OFFSET, connection.getInt(WANT_OFFSET) | wanted);
    onMounted.run();
    return connection;
  }

  final Caller caller() {
    FuseContext context = getContext();
    return new Caller(context.uid.intValue(), context.gid.intValue(), context.pid.intValue());
  }

  /** A call that returns a count. The inode is for the trace, and 0 where a path stands for it. */
  final int counting(String operation, long inode, IntSupplier call) {
    return gate.pass(operation, inode, caller().pid(), call);
  }

  /** A call that returns nothing. */
  final int running(String operation, Runnable call) {
    return counting(
        operation,
        0,
        () -> {
          call.run();
          return 0;
        });
  }

  /** A change to an inode, which {@code -o sync} commits. */
  final int changing(String operation, Runnable call) {
    return committingIf(spec.has(MountFlag.SYNC), operation, call);
  }

  /** A change to a directory, which {@code -o dirsync} commits too. */
  final int naming(String operation, Runnable call) {
    boolean commit = spec.has(MountFlag.SYNC) || spec.has(MountFlag.DIRECTORY_SYNC);
    return committingIf(commit, operation, call);
  }

  private int committingIf(boolean commit, String operation, Runnable call) {
    return running(
        operation,
        () -> {
          call.run();
          if (commit) {
            fs.sync();
          }
        });
  }
}
