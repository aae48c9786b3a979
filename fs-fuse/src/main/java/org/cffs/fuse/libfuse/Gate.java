package org.cffs.fuse.libfuse;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.IntSupplier;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.control.Control;
import org.cffs.control.monitor.CallCounter;
import org.cffs.fuse.transport.WriteBackCounter;
import org.slf4j.LoggerFactory;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * Every call from libfuse passes here. No exception may reach native code, which would take the
 * call for a success.
 */
final class Gate {
  /** libfuse hides the kernel's queue, so it counts as empty after a pause of this length. */
  private static final Duration PAUSE = Duration.ofMillis(20);

  private static final int MAX_PAUSES = 500;

  private final Control control;
  private final ReadWriteLock inside = new ReentrantReadWriteLock();
  private final WriteBackCounter writeBacks = new WriteBackCounter();
  private boolean shut;

  Gate(Control control) {
    this.control = control;
  }

  /** Runs a call, with a failure as a negative errno. */
  int pass(IntSupplier call) {
    inside.readLock().lock();
    try {
      return shut ? -ErrorCodes.ENOTCONN() : call.getAsInt();
    } catch (FsException e) {
      return -e.errno().number();
    } catch (RuntimeException | Error e) {
      LoggerFactory.getLogger(Gate.class).error("a bug made a call fail with EIO", e);
      return -Errno.EIO.number();
    } finally {
      inside.readLock().unlock();
    }
  }

  /** The same, counted and traced. */
  int pass(String operation, long inode, int pid, IntSupplier call) {
    CallCounter counter = control.call(operation);
    counter.begin(inode, pid);
    int result = pass(call);
    counter.end(Math.max(0, -result));
    return result;
  }

  WriteBackCounter writeBacks() {
    return writeBacks;
  }

  /** Waits for the calls under way and for queued write-backs, and refuses all later calls. */
  void shut() {
    for (int pauses = 1; !shut; pauses++) {
      long before = writeBacks.total();
      LockSupport.parkNanos(PAUSE.toNanos());
      inside.writeLock().lock();
      try {
        shut = writeBacks.total() == before || pauses == MAX_PAUSES;
      } finally {
        inside.writeLock().unlock();
      }
    }
  }
}
