package org.cffs.cli;

import java.io.PrintStream;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/**
 * A progress bar on standard error. It shows only on a terminal and only once the work has lasted
 * half a second, and leaves nothing behind. Any thread may advance it, as often as it likes.
 */
public final class Progress implements AutoCloseable {
  private static final long DELAY_NANOS = 500_000_000;
  private static final long REDRAW_NANOS = 100_000_000;
  private static final int BAR_COLUMNS = 24;
  private static final String ERASE_LINE = "\r\033[K";

  private final @Nullable PrintStream terminal;
  private final LongSupplier nanoClock;
  private final String label;
  private final long total;
  private final LongFunction<String> amount;
  private long done;
  private long nextDrawNanos;
  private boolean shown;

  Progress(
      @Nullable PrintStream terminal,
      LongSupplier nanoClock,
      String label,
      long total,
      LongFunction<String> amount) {
    this.terminal = terminal;
    this.nanoClock = nanoClock;
    this.label = label;
    this.total = total;
    this.amount = amount;
    this.nextDrawNanos = nanoClock.getAsLong() + DELAY_NANOS;
  }

  /** Counts things. With a total of 0, for unknown, there is only the count. */
  public static Progress ofCount(String label, long total) {
    return new Progress(terminal(), System::nanoTime, label, total, Long::toString);
  }

  /** Counts bytes, likewise. */
  public static Progress ofBytes(String label, long totalBytes) {
    return new Progress(terminal(), System::nanoTime, label, totalBytes, Sizes::format);
  }

  /** Never shows, for a command that was told to be quiet. */
  public static Progress hidden() {
    return new Progress(null, System::nanoTime, "", 0, Long::toString);
  }

  public synchronized void advance(long more) {
    set(done + more);
  }

  public synchronized void set(long value) {
    done = value;
    if (terminal != null && nanoClock.getAsLong() - nextDrawNanos >= 0) {
      nextDrawNanos = nanoClock.getAsLong() + REDRAW_NANOS;
      shown = true;
      terminal.print(ERASE_LINE + label + " " + bar() + amount.apply(done));
      terminal.flush();
    }
  }

  /** Makes way for a line of output. The bar returns when it next advances. */
  public synchronized void erase() {
    if (terminal != null && shown) {
      shown = false;
      terminal.print(ERASE_LINE);
      terminal.flush();
    }
  }

  @Override
  public void close() {
    erase();
  }

  private String bar() {
    if (total <= 0) {
      return "";
    }
    double share = Math.max(0, Math.min(1, (double) done / total));
    int full = (int) (share * BAR_COLUMNS);
    return "["
        + "#".repeat(full)
        + "-".repeat(BAR_COLUMNS - full)
        + "] "
        + (int) (share * 100)
        + "% ";
  }

  private static @Nullable PrintStream terminal() {
    return Os.LIBC.isatty(2) == 1 && !"dumb".equals(System.getenv("TERM")) ? System.err : null;
  }
}
