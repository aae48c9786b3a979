package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.cffs.control.channel.Message.Verb;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.RequestException;
import org.cffs.control.request.Watcher;

/** The asking end of the channel, for one thread. */
public final class Client {
  private static final int MAX_REPLY_BYTES = 256 << 20;
  private static final long SHORTEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
  private static final long LONGEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(32);
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final Consumer<byte[]> ioctl;
  private final byte[] buffer = new byte[Message.BYTES];

  /** The ioctl replaces a message by its answer. */
  public Client(Consumer<byte[]> ioctl) {
    this.ioctl = ioctl;
  }

  /**
   * Has the daemon run a request, and returns the reply.
   *
   * @param output takes what the request streams
   * @throws RequestException if the request is refused or fails
   */
  public <R> R ask(ControlRequest<R> request, Watcher watcher, Consumer<byte[]> output) {
    Message answer = send(Wire.encodeRequest(request));
    long pauseNanos = SHORTEST_PAUSE_NANOS;
    while (answer.verb() == Verb.RUNNING) {
      if (answer.payload().hasRemaining()) {
        output.accept(answer.payloadBytes());
      }
      if (answer.payload().remaining() > Message.MAX_PAYLOAD_BYTES / 2) {
        pauseNanos = SHORTEST_PAUSE_NANOS;
      } else {
        LockSupport.parkNanos(pauseNanos);
        pauseNanos = Math.min(2 * pauseNanos, LONGEST_PAUSE_NANOS);
      }
      Verb next = watcher.proceed(answer.done(), answer.total()) ? Verb.POLL : Verb.STOP;
      answer = exchange(next, answer.job(), NOTHING);
    }
    return Wire.decode(collectReply(answer), request.replyType());
  }

  private Message send(ByteBuffer request) {
    long job = 0;
    while (true) {
      ByteBuffer part = Message.nextPart(request);
      if (!request.hasRemaining()) {
        return exchange(Verb.REQUEST_END, job, part);
      }
      job = exchange(Verb.REQUEST_PART, job, part).job();
    }
  }

  private String collectReply(Message first) {
    ByteArrayOutputStream reply = new ByteArrayOutputStream();
    Message answer = first;
    reply.writeBytes(answer.payloadBytes());
    while (answer.verb() == Verb.REPLY_PART) {
      if (reply.size() > MAX_REPLY_BYTES || !answer.payload().hasRemaining()) {
        throw new RequestException("the daemon's reply has no end");
      }
      answer = exchange(Verb.POLL, answer.job(), NOTHING);
      reply.writeBytes(answer.payloadBytes());
    }
    return reply.toString(UTF_8);
  }

  private Message exchange(Verb verb, long job, ByteBuffer payload) {
    Message.of(verb, job, payload).encode(buffer);
    ioctl.accept(buffer);
    Message answer = Message.decode(buffer);
    if (answer.verb() == Verb.FAILED) {
      throw new RequestException(Wire.printable(new String(answer.payloadBytes(), UTF_8)));
    }
    return answer;
  }
}
