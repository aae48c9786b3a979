package org.cffs.admin.trace;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.text.Output;
import org.cffs.admin.text.OutputFiles;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.control.monitor.TraceEvent;
import org.cffs.control.request.Trace;
import org.cffs.control.request.Watcher;
import org.jspecify.annotations.Nullable;

/**
 * Streams one trace. Nothing is written until the daemon has begun to trace: a refusal leaves an
 * old file alone, and a script can wait for the first line before it starts the work to be traced.
 */
public final class TraceRecorder {
  private final MountSession session;
  private final Trace request;
  private final @Nullable Duration duration;
  private @Nullable OutputStream opened;
  private @Nullable Output out;
  private long startNanos;
  private boolean wanted = true;

  /** Without a duration, it goes on until the watcher stops it. */
  public TraceRecorder(MountSession session, Trace request, @Nullable Duration duration) {
    this.session = session;
    this.request = request;
    this.duration = duration;
  }

  public Trace.Totals toStream(Output stream, Watcher watcher) {
    return stream(() -> stream, watcher);
  }

  public Trace.Totals toFile(Path file, Watcher watcher) throws IOException {
    if (session.holds(Files.exists(file) ? file : file.toAbsolutePath().resolveSibling("."))) {
      throw new CommandException(
          file + ": a trace on the traced file system would record itself; put it elsewhere");
    }
    OutputFiles.requireReplaceable(file, TraceEvent.HEADER);
    try {
      return stream(() -> create(file), watcher);
    } finally {
      if (opened != null) {
        opened.close();
      }
    }
  }

  private Trace.Totals stream(Supplier<Output> opener, Watcher watcher) {
    Trace.Totals totals =
        session.ask(
            request,
            (done, total) -> {
              if (done == 0) {
                wanted = watcher.proceed(0, 0);
                return wanted;
              }
              begun(opener).flush();
              boolean timeLeft =
                  duration == null || System.nanoTime() - startNanos < duration.toNanos();
              wanted = watcher.proceed(done - 1, 0) && timeLeft;
              return wanted;
            },
            lines -> begun(opener).bytes(lines, lines.length));
    begun(opener).flush();
    if (wanted) {
      throw new CommandException("the trace was cut short, since this command fell behind");
    }
    return totals;
  }

  private Output begun(Supplier<Output> opener) {
    if (out == null) {
      out = opener.get();
      out.line(TraceEvent.HEADER);
      startNanos = System.nanoTime();
    }
    return out;
  }

  private Output create(Path file) {
    try {
      opened = Files.newOutputStream(file);
      return new Output(file.toString(), opened);
    } catch (IOException e) {
      throw new CommandException(Errors.describe(e), e);
    }
  }
}
