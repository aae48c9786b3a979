package org.cffs.admin.trace;

import org.cffs.control.monitor.EventClass;
import org.cffs.control.monitor.TraceEvent;
import org.jspecify.annotations.Nullable;

/**
 * An event's beginning paired with its end.
 *
 * @param cause the beginning of the outermost span that was open on the same thread, if any
 */
record Span(TraceEvent begin, TraceEvent end, @Nullable TraceEvent cause) {
  long nanos() {
    return end.nanos() - begin.nanos();
  }

  /** A commit's end carries no errno. */
  long errno() {
    return end.eventClass() == EventClass.JOURNAL ? 0 : end.first();
  }

  String causeName() {
    return cause == null ? "background" : cause.name();
  }
}
