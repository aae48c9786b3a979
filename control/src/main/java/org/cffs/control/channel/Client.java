package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.cffs.control.channel.Message.NOTHING;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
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
  private static final long FULL_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(4);
  private static final long LONGEST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(32);
  private static final long HEARTBEAT_NANOS = PendingRequest.LEASE.toNanos() / 5;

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
    return await(request, send(Wire.encodeRequest(request)), watcher, output);
  }

  /**
   * The same for a request that reads or writes a stream, either of which may block for long. If
   * one fails, the request is stopped and has cleaned up before the failure is passed on.
   */
  public <R> R ask(
      ControlRequest<R> request, Watcher watcher, InputStream input, OutputStream output)
      throws IOException {
    Message first = send(Wire.encodeRequest(request));
    Thread heartbeat = new Thread(() -> beat(first.job()), "heartbeat");
    heartbeat.setDaemon(true);
    heartbeat.start();
    try {
      return await(
          request,
          feed(first, watcher, input),
          watcher,
          bytes -> {
            try {
              output.write(bytes);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (IOException | RuntimeException e) {
      abandon(first.job());
      if (e instanceof UncheckedIOException unchecked) {
        throw requireNonNull(unchecked.getCause());
      }
      throw e;
    } finally {
      heartbeat.interrupt();
    }
  }

  /** Sends the input for as long as the job only takes it, and returns the last answer. */
  private Message feed(Message first, Watcher watcher, InputStream input) throws IOException {
    byte[] bytes = new byte[Message.MAX_PAYLOAD_BYTES];
    Message answer = first;
    int count = -1;
    while (count != 0 && answer.verb() == Verb.RUNNING && !answer.payload().hasRemaining()) {
      count = input.readNBytes(bytes, 0, bytes.length);
      do {
        if (!watcher.proceed(0, 0)) {
          return exchange(Verb.STOP, first.job(), NOTHING);
        }
        answer = exchange(Verb.INPUT, first.job(), ByteBuffer.wrap(bytes, 0, count));
        if (answer.verb() == Verb.FULL) {
          LockSupport.parkNanos(FULL_PAUSE_NANOS);
        }
      } while (answer.verb() == Verb.FULL);
    }
    return answer;
  }

  private void beat(long job) {
    byte[] own = new byte[Message.BYTES];
    try {
      while (true) {
        TimeUnit.NANOSECONDS.sleep(HEARTBEAT_NANOS);
        Message.of(Verb.ALIVE, job, NOTHING).encode(own);
        ioctl.accept(own);
      }
    } catch (InterruptedException | UncheckedIOException over) {
      // If the daemon has gone, the asking thread finds that out too.
    }
  }

  private void abandon(long job) {
    try {
      while (exchange(Verb.STOP, job, NOTHING).verb() != Verb.REPLY_END) {
        LockSupport.parkNanos(SHORTEST_PAUSE_NANOS);
      }
    } catch (RequestException | UncheckedIOException ended) {
      // A job that is stopped usually ends by failing.
    }
  }

  private <R> R await(
      ControlRequest<R> request, Message first, Watcher watcher, Consumer<byte[]> output) {
    Message answer = first;
    boolean stopped = false;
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
      stopped = stopped || !watcher.proceed(answer.done(), answer.total());
      answer = exchange(stopped ? Verb.STOP : Verb.POLL, answer.job(), NOTHING);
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
