package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceAnalysisTest {
  private static final String OVERLAPPING =
      """
      5 1 end fuse read 0 0
      10 1 begin fuse lookup 1 99
      20 2 begin disk read 0 512
      30 1 instant cache cache_miss 4096 4096
      40 1 begin disk read 4096 8192
      50 2 end disk read 0 0
      140 1 end disk read 0 0
      150 1 end fuse lookup 2 0
      200 1 begin fuse fsync 1 99
      210 1 begin journal commit 0 0
      220 1 begin disk flush 0 0
      230 1 end disk flush 0 0
      240 1 end journal commit 8192 4096
      250 1 end fuse fsync 0 0
      """;

  @TempDir private Path scratch;

  @Test
  void aRequestIsChargedToTheOutermostCallOnItsThread() throws IOException {
    JsonObject analysis = cffs("trace", "--json", "--analyze", trace(OVERLAPPING)).json();
    assertThat(analysis.get("unpaired").getAsInt()).isEqualTo(1);
    assertThat(analysis.get("causes"))
        .isEqualTo(
            json(
                """
                [{name: lookup, reads: 1, readBytes: 8192, writes: 0, writtenBytes: 0, flushes: 0,
                  diskNanos: 100},
                 {name: background, reads: 1, readBytes: 512, writes: 0, writtenBytes: 0, flushes: 0,
                  diskNanos: 30},
                 {name: fsync, reads: 0, readBytes: 0, writes: 0, writtenBytes: 0, flushes: 1,
                  diskNanos: 10}]
                """));
    assertThat(cffs("trace", "--analyze", trace(OVERLAPPING)).ok())
        .contains("14 events", "cache_miss");
  }

  @Test
  void percentilesAreThoseOfTheSpans() throws IOException {
    StringBuilder events = new StringBuilder();
    for (int i = 1; i <= 100; i++) {
      events.append(i * 1000 + " 1 begin fuse read 0 0\n");
      events.append(i * 1001 + " 1 end fuse read " + i / 100 + " 0\n");
    }
    assertThat(
            cffs("trace", "--json", "--analyze", trace(events.toString())).json().get("latencies"))
        .isEqualTo(
            json(
                """
                [{eventClass: fuse, name: read, count: 100, errors: 1, totalNanos: 5050,
                  p50Nanos: 50, p90Nanos: 90, p99Nanos: 99, maxNanos: 100}]
                """));
  }

  @Test
  void nothingIsPairedAcrossAGapOrWithACutLine() throws IOException {
    Path trace = trace("1 1 begin fuse read 0 0\n#_dropped_7\n9 1 end fuse read 0 0\n10 1 beg");
    assertThat(cffs("trace", "--analyze", trace).ok())
        .hasLineCount(1)
        .contains("7 dropped, 2 unpaired");
  }

  @Test
  void theTimelineHasEachSpanInMicroseconds() throws IOException {
    Path timeline = scratch.resolve("timeline.json");
    cffs("trace", "--analyze", trace(""), "--perfetto", timeline).ok();
    cffs("trace", "--analyze", trace(OVERLAPPING), "--perfetto", timeline).ok();
    assertThat(json(Files.readString(timeline)).getAsJsonObject().getAsJsonArray("traceEvents"))
        .hasSize(8)
        .contains(
            json(
                """
                {ph: X, name: "disk read", cat: disk, ts: 0.040, dur: 0.100, pid: 1, tid: 1,
                 args: {offsetBytes: 4096, lengthBytes: 8192, cause: lookup, errno: 0}}
                """));
  }

  @Test
  void whatIsNoTraceIsRefused() throws IOException {
    Path binary = Files.write(scratch.resolve("binary"), new byte[4096]);
    assertThat(cffs("trace", "--analyze", binary).failure(1)).contains("not a trace");
    assertThat(cffs("trace", "--analyze", trace("1 1 begin fuse\n")).failure(1)).contains("line 2");
    Path trace = trace(OVERLAPPING);
    assertThat(cffs("trace", "--analyze", trace, "--perfetto", trace).failure(1))
        .contains("overwrite");
    assertThat(cffs("trace").failure(2)).contains("MOUNT");
  }

  private Path trace(String events) throws IOException {
    String lines = events.replace(' ', '\t').replace("#_dropped_", "# dropped ");
    return Files.writeString(scratch.resolve("trace"), "# cffs trace 1\n" + lines);
  }

  private static JsonElement json(String text) {
    return JsonParser.parseString(text);
  }
}
