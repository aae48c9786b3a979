package org.cffs.admin.trace;

import com.google.gson.stream.JsonWriter;
import java.io.Closeable;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import org.cffs.cli.Words;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.monitor.TraceEvent;

/** Writes the Trace Event Format, which Perfetto opens, with a track for each daemon thread. */
final class Timeline implements Pairing.Listener, Closeable {
  static final String BEGINNING = "{\"traceEvents\":[";

  private final JsonWriter json;

  Timeline(Writer out) throws IOException {
    json = new JsonWriter(out);
    json.beginObject().name("traceEvents").beginArray();
    json.beginObject()
        .name("ph")
        .value("M")
        .name("name")
        .value("process_name")
        .name("pid")
        .value(1);
    json.name("args").beginObject().name("name").value("cffs-mount").endObject().endObject();
  }

  @Override
  public void span(Span span) throws IOException {
    TraceEvent begin = span.begin();
    open(begin, "X").name("dur").value(micros(span.nanos())).name("args").beginObject();
    if (begin.eventClass() == EventClass.FUSE) {
      json.name("inode").value(begin.first()).name("pid").value(begin.second());
    } else if (begin.eventClass() == EventClass.DISK) {
      range(begin).name("cause").value(span.causeName());
    } else {
      range(span.end());
    }
    json.name("errno").value(span.errno()).endObject().endObject();
  }

  @Override
  public void instant(TraceEvent event) throws IOException {
    open(event, "i").name("s").value("t").name("args").beginObject();
    range(event).endObject().endObject();
  }

  @Override
  public void close() throws IOException {
    try (json) {
      json.endArray().endObject();
    }
  }

  private JsonWriter open(TraceEvent event, String phase) throws IOException {
    String prefix = event.eventClass() == EventClass.DISK ? "disk " : "";
    json.beginObject().name("ph").value(phase).name("name").value(prefix + event.name());
    json.name("cat").value(Words.of(event.eventClass())).name("ts").value(micros(event.nanos()));
    return json.name("pid").value(1).name("tid").value(event.thread());
  }

  private JsonWriter range(TraceEvent event) throws IOException {
    return json.name("offsetBytes").value(event.first()).name("lengthBytes").value(event.second());
  }

  private static BigDecimal micros(long nanos) {
    return BigDecimal.valueOf(nanos, 3);
  }
}
