package org.cffs.internal.device;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * The program behind {@link ProcessLock}. It locks a file from an offset on, answers with one line,
 * and keeps the lock until its input ends. It must stay a single class that needs only the JDK.
 */
final class LockKeeper {
  static final String LOCKED = "locked";
  static final String BUSY = "busy";

  private static final long RETRY_MILLIS = 10;

  private LockKeeper() {}

  /** The arguments are the file's URI, the offset, whether to write, and milliseconds to wait. */
  public static void main(String[] arguments) throws InterruptedException {
    long offsetBytes = Long.parseLong(arguments[1]);
    boolean writing = Boolean.parseBoolean(arguments[2]);
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(Long.parseLong(arguments[3]));

    // Ctrl-C reaches this process too. The hook keeps it, and the lock, until the parent is done.
    Semaphore ended = new Semaphore(0);
    Runtime.getRuntime().addShutdownHook(new Thread(ended::acquireUninterruptibly));

    try (FileChannel file =
        FileChannel.open(Path.of(URI.create(arguments[0])), writing ? WRITE : READ)) {
      while (file.tryLock(offsetBytes, Long.MAX_VALUE - offsetBytes, !writing) == null) {
        if (System.nanoTime() - deadline > 0) {
          System.out.println(BUSY);
          return;
        }
        Thread.sleep(RETRY_MILLIS);
      }
      System.out.println(LOCKED);
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      System.out.println(e);
    } finally {
      ended.release();
    }
  }
}
