package org.cffs.control.request;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.cffs.api.Caller;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/**
 * Lets a request add or remove a name that the kernel caches. The daemon cannot tell the kernel to
 * forget a name without the risk of a deadlock. So the request's client makes an ordinary mkdir,
 * mknod or rmdir, and the daemon answers that one call with the request's own step. The kernel then
 * checks permissions and updates its caches as usual.
 */
public final class KernelNames {
  private static final long CHECK_INTERVAL_MILLIS = 20;

  /** The system calls that can stand for a step. */
  public enum Call {
    MKDIR,
    MKNOD,
    RMDIR;

    /** The one that makes a file of this type. */
    public static Call making(@Nullable FileType type) {
      return type == FileType.DIRECTORY ? MKDIR : MKNOD;
    }
  }

  /** What a transport can make the kernel forget without waiting. */
  @FunctionalInterface
  public interface Cache {
    /** Drops an inode's attributes, and a directory's listing. False if the kernel has neither. */
    boolean forget(long inode, boolean isDirectory);
  }

  /** FUSE reports the calling thread as the process, so no other thread's call can match. */
  record Expected(int thread, Call call, long directory, ByteBuffer name) {}

  private record Step(Supplier<Stat> work, CompletableFuture<Stat> result) {}

  private final Map<Expected, Step> steps = new ConcurrentHashMap<>();
  private volatile @Nullable Cache cache;

  /** For a transport that works by inode number. */
  public void attach(Cache kernel) {
    cache = kernel;
  }

  /** If a request is waiting for this call, runs its step and returns what that made or removed. */
  public @Nullable Stat intercept(Caller caller, Call call, long directory, byte[] name) {
    Step step =
        steps.isEmpty()
            ? null
            : steps.remove(new Expected(caller.pid(), call, directory, ByteBuffer.wrap(name)));
    if (step == null) {
      return null;
    }
    try {
      Stat stat = step.work.get();
      step.result.complete(stat);
      return stat;
    } catch (RuntimeException | Error e) {
      step.result.completeExceptionally(e);
      throw e;
    }
  }

  boolean isAttached() {
    return cache != null;
  }

  boolean forget(long inode, boolean isDirectory) {
    Cache kernel = cache;
    return kernel != null && kernel.forget(inode, isDirectory);
  }

  /**
   * Waits until the expected call has run the step, and fails as that does.
   *
   * @param prompt tells the client to make the call
   * @return false if the step has not run and never will, since the waiting was ended
   */
  boolean await(Expected call, Supplier<Stat> work, Runnable prompt, BooleanSupplier keepWaiting) {
    Step step = new Step(work, new CompletableFuture<>());
    steps.put(call, step);
    try {
      prompt.run();
      while (step.result
              .copy()
              .completeOnTimeout(null, CHECK_INTERVAL_MILLIS, TimeUnit.MILLISECONDS)
              .join()
          == null) {
        if (!keepWaiting.getAsBoolean() && steps.remove(call, step)) {
          return false;
        }
      }
      return true;
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    } finally {
      steps.remove(call, step);
    }
  }
}
