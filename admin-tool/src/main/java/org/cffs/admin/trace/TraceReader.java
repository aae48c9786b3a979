package org.cffs.admin.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.cli.Progress;
import org.cffs.control.monitor.TraceEvent;

/**
 * Reads a recorded trace. A last line that was cut off, when the tracer was killed, is left out.
 */
final class TraceReader {
  private static final int MAX_LINE_BYTES = 256;

  private final Pairing pairing;
  private long lineNumber;
  private long events;
  private long dropped;
  private long lastNanos;

  private TraceReader(Pairing pairing) {
    this.pairing = pairing;
  }

  /** Tells the listener all that the trace holds, and returns the totals. */
  static TraceReader read(Path trace, Pairing.Listener listener) throws IOException {
    TraceReader reader = new TraceReader(new Pairing(listener));
    try (InputStream in = Files.newInputStream(trace);
        Progress progress = Progress.ofBytes("reading", Files.size(trace))) {
      reader.readLines(in, progress);
    }
    return reader;
  }

  private void readLines(InputStream in, Progress progress) throws IOException {
    byte[] chunk = new byte[1 << 16];
    byte[] line = new byte[MAX_LINE_BYTES];
    int length = 0;
    for (int count = in.read(chunk); count > 0; count = in.read(chunk)) {
      for (int at = 0; at < count; at++) {
        if (chunk[at] == '\n') {
          take(new String(line, 0, length, ISO_8859_1).stripTrailing());
          length = 0;
        } else if (length < line.length) {
          line[length++] = chunk[at];
        } else {
          throw notAnEvent();
        }
      }
      progress.advance(count);
    }
    if (lineNumber == 0) {
      throw notAnEvent();
    }
    pairing.forgetOpen();
  }

  long events() {
    return events;
  }

  long dropped() {
    return dropped;
  }

  long unpaired() {
    return pairing.unpaired();
  }

  long lastNanos() {
    return lastNanos;
  }

  private void take(String line) throws IOException {
    try {
      if (lineNumber == 0) {
        if (!line.equals(TraceEvent.HEADER)) {
          throw notAnEvent();
        }
      } else if (line.startsWith(TraceEvent.DROPPED)) {
        dropped += Long.parseLong(line.substring(TraceEvent.DROPPED.length()));
        pairing.forgetOpen();
      } else if (!line.isEmpty()) {
        TraceEvent event = TraceEvent.parse(line);
        events++;
        lastNanos = Math.max(lastNanos, event.nanos());
        pairing.add(event);
      }
    } catch (IllegalArgumentException e) {
      throw notAnEvent();
    }
    lineNumber++;
  }

  private IOException notAnEvent() {
    return new IOException(
        lineNumber == 0
            ? "not a trace; record one with 'cffs trace -o FILE MOUNT'"
            : "line " + (lineNumber + 1) + " is not an event; the trace is damaged");
  }
}
