package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout.Placement;
import org.cffs.control.ScratchFileSystem;
import org.cffs.control.channel.Message.Verb;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.monitor.Monitor;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.DescribeVolume;
import org.cffs.control.request.KernelNames;
import org.cffs.control.request.Place;
import org.cffs.control.request.Trace;
import org.cffs.control.request.Watcher;
import org.cffs.internal.request.Observer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class SwitchboardTest {
  private static final Trace TRACE = new Trace(Set.of(EventClass.ALLOCATION), 100);
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final ScratchFileSystem scratch = new ScratchFileSystem();
  private final Monitor monitor = new Monitor();
  private final AtomicLong nanos = new AtomicLong();
  private final Switchboard switchboard =
      new Switchboard(scratch.get(), 0, monitor, new KernelNames(), 0, nanos::get);

  SwitchboardTest() throws IOException {}

  @AfterEach
  void close() throws IOException {
    switchboard.close();
    scratch.close();
  }

  @Test
  void aRequestAndAReplyMayEachTakeManyMessages() {
    Place.Report report = ask(0, placeMissing(5000));
    assertThat(report.problems()).hasSize(5000);
    assertThat(report.problems().get(4999).cause()).isEqualTo("no such file or directory");
  }

  @Test
  void anOverlongRequestIsRefusedAndForgotten() {
    for (int i = 0; i <= Switchboard.MAX_JOBS_OF_ONE_USER; i++) {
      assertThatThrownBy(() -> ask(1000, placeMissing(150_000)))
          .hasMessageContaining("longer than");
    }
  }

  @Test
  void aJobAnswersOnlyItsOwnUser() {
    long job = startTrace();
    assertThat(send(1000, Verb.STOP, job, NOTHING).verb()).isEqualTo(Verb.FAILED);
    assertThat(send(0, Verb.POLL, job, NOTHING).verb()).isEqualTo(Verb.RUNNING);
  }

  @Test
  void usersWhoFillTheTableShutOutNeitherRootNorAnyoneForLong() {
    for (int uid = 1000; uid < 1100; uid++) {
      send(uid, Verb.REQUEST_PART, 0, NOTHING);
    }
    assertThatThrownBy(() -> ask(2000, new DescribeVolume())).hasMessageContaining("busy");
    assertThat(ask(0, new DescribeVolume())).isEqualTo(scratch.get().volume());
    nanos.addAndGet(PendingRequest.LEASE.toNanos() + 1);
    assertThat(ask(2000, new DescribeVolume())).isEqualTo(scratch.get().volume());
  }

  @Test
  void aTraceStopsWhenItsClientFallsSilent() throws InterruptedException {
    startTrace();
    assertThatThrownBy(() -> ask(0, TRACE)).hasMessageContaining("already");
    nanos.addAndGet(PendingRequest.LEASE.toNanos() + 1);
    while (monitor.ring() != null) {
      Thread.sleep(1);
    }
  }

  @Test
  void closingEndsARunningJob() {
    startTrace();
    switchboard.close();
    assertThat(monitor.ring()).isNull();
  }

  @Test
  void aFullRingCountsWhatItDropsAndMarksTheGap() {
    StringBuilder lines = new StringBuilder();
    Watcher burstThenStop =
        (done, total) -> {
          for (int i = 0; done == 1 && i < 130; i++) {
            monitor.saw(Observer.Event.ALLOCATE, i, 512);
            monitor.saw(Observer.Event.CACHE_HIT, i, 512);
          }
          return done == 0;
        };
    Trace.Totals totals =
        client(0).ask(TRACE, burstThenStop, bytes -> lines.append(new String(bytes, UTF_8)));
    assertThat(totals).isEqualTo(new Trace.Totals(100, 30));
    assertThat(lines.toString())
        .hasLineCount(101)
        .endsWith("\tinstant\tallocation\tallocate\t99\t512\n# dropped 30\n");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "Nonsense\n{}",
        "Trim\n",
        "Trim\nnull",
        "SetGrace\n{\"seconds\":[]}",
        "Locate\n{\"path\":\"*\"}",
        "Locate\n{}",
        "Place\n{\"items\":[null]}"
      })
  void aMalformedRequestIsRefused(String text) {
    Message answer = send(0, Verb.REQUEST_END, 0, ByteBuffer.wrap(text.getBytes(UTF_8)));
    while (answer.verb() == Verb.RUNNING) {
      answer = send(0, Verb.POLL, answer.job(), NOTHING);
    }
    assertThat(answer.verb()).isEqualTo(Verb.FAILED);
    assertThat(new String(answer.payloadBytes(), UTF_8)).doesNotContain("internal");
  }

  @Test
  void aDamagedHeaderGetsAWellFormedAnswer() {
    Random random = new Random(1);
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = new byte[Message.BYTES];
      Message.of(Verb.POLL, 0, NOTHING).encode(bytes);
      bytes[random.nextInt(36)] = (byte) random.nextInt();
      switchboard.answer(Caller.ROOT, FileSystem.ROOT, bytes);
      assertThat(Message.decode(bytes).verb()).isIn(Verb.FAILED, Verb.RUNNING);
      nanos.addAndGet(PendingRequest.LEASE.toNanos() + 1);
    }
  }

  @Test
  void aReplyCannotSteerATerminal() {
    assertThat(Wire.decode("\"a\\u001b[2J\\u009b\"", String.class)).isEqualTo("a?[2J?");
  }

  private long startTrace() {
    Message answer = send(0, Verb.REQUEST_END, 0, Wire.encodeRequest(TRACE));
    while (answer.done() == 0) {
      answer = send(0, Verb.POLL, answer.job(), NOTHING);
    }
    return answer.job();
  }

  private static Place placeMissing(int count) {
    Place.Item item = new Place.Item("missing".getBytes(UTF_8), false);
    return new Place(Collections.nCopies(count, item), new Placement(0, false));
  }

  private Message send(int uid, Verb verb, long job, ByteBuffer payload) {
    byte[] bytes = new byte[Message.BYTES];
    Message.of(verb, job, payload).encode(bytes);
    switchboard.answer(new Caller(uid, uid, 0), FileSystem.ROOT, bytes);
    return Message.decode(bytes);
  }

  private <R> R ask(int uid, ControlRequest<R> request) {
    return client(uid).ask(request, Watcher.NONE, streamed -> {});
  }

  private Client client(int uid) {
    return new Client(bytes -> switchboard.answer(new Caller(uid, uid, 0), FileSystem.ROOT, bytes));
  }
}
