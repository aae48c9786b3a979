package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.cffs.api.FsException;
import org.cffs.control.channel.Message.Verb;
import org.cffs.control.request.Context;
import org.cffs.control.request.RequestException;
import org.cffs.control.request.Supervisor;
import org.cffs.control.tree.Pipe;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One request in a daemon, from its first part to the last part of its reply. The switchboard calls
 * it under its lock; the job's own thread writes only the volatile fields.
 */
final class PendingRequest implements Supervisor {
  static final int MAX_REQUEST_BYTES = 4 << 20;

  /** A client that stays silent for this long has died, and its job stops. */
  static final Duration LEASE = Duration.ofSeconds(10);

  private final long id;
  private final int uid;
  private final LongSupplier nanoClock;
  private final Context context;
  private final ByteArrayOutputStream request = new ByteArrayOutputStream();
  private final Pipe input = new Pipe(this::isWanted);
  private final Pipe output = new Pipe(this::isWanted);
  private final OutputStream outputStream = output.sink();
  private final ByteBuffer streamed = ByteBuffer.allocate(Message.MAX_PAYLOAD_BYTES);
  private @Nullable Thread thread;
  private volatile long heardNanos;
  private volatile boolean stopped;
  private volatile long done;
  private volatile long total;
  private volatile Consumer<ByteBuffer> stream = output::poll;
  private volatile @Nullable Message outcome;

  PendingRequest(long id, int uid, LongSupplier nanoClock, Function<Supervisor, Context> contexts) {
    this.id = id;
    this.uid = uid;
    this.nanoClock = nanoClock;
    this.heardNanos = nanoClock.getAsLong();
    this.context = contexts.apply(this);
  }

  int uid() {
    return uid;
  }

  Message answer(Message message) {
    heardNanos = nanoClock.getAsLong();
    switch (message.verb()) {
      case REQUEST_PART, REQUEST_END -> receive(message);
      case STOP -> stopped = true;
      case POLL -> {}
      case INPUT -> {
        if (outcome == null) {
          return Message.of(
              take(message.payload()) ? Verb.RUNNING : Verb.FULL, id, Message.NOTHING);
        }
      }
      case ALIVE -> {
        return Message.of(Verb.RUNNING, id, Message.NOTHING);
      }
      default -> throw new RequestException("malformed control message");
    }
    return report();
  }

  /** Whether the job takes up a thread no more, and its client has gone. */
  boolean isAbandoned() {
    return leaseRanOut() && !isRunning();
  }

  boolean isRunning() {
    return thread != null && outcome == null;
  }

  /** The thread is never interrupted, since that would close the device under it. */
  void stopAndWait() throws InterruptedException {
    stopped = true;
    if (thread != null) {
      thread.join();
    }
  }

  @Override
  public boolean proceed(long doneSoFar, long expected) {
    done = doneSoFar;
    total = expected;
    return isWanted();
  }

  private boolean isWanted() {
    if (leaseRanOut()) {
      stopped = true;
    }
    return !stopped;
  }

  @Override
  public void stream(Consumer<ByteBuffer> source) {
    stream = source;
  }

  @Override
  public InputStream input() {
    return input.source();
  }

  @Override
  public OutputStream output() {
    return outputStream;
  }

  /** False if there is no room for it. */
  private boolean take(ByteBuffer bytes) {
    if (!bytes.hasRemaining()) {
      input.finish(null);
    } else if (input.hasRoom()) {
      input.offer(bytes);
    }
    return !bytes.hasRemaining();
  }

  private boolean leaseRanOut() {
    return nanoClock.getAsLong() - heardNanos > LEASE.toNanos();
  }

  private void receive(Message message) {
    if (thread != null) {
      throw new RequestException("malformed control message");
    }
    if (request.size() + message.payload().remaining() > MAX_REQUEST_BYTES) {
      throw new RequestException("the request is longer than " + MAX_REQUEST_BYTES + " bytes");
    }
    request.writeBytes(message.payloadBytes());
    if (message.verb() == Verb.REQUEST_END) {
      Thread started = new Thread(this::run, "cffs-control");
      started.setDaemon(true);
      started.start();
      thread = started;
    }
  }

  private void run() {
    Message result = Message.failed("internal error in the daemon; see its log");
    try {
      Object reply = Wire.decodeRequest(request.toString(UTF_8)).run(context);
      result = Message.of(Verb.REPLY_END, id, Wire.encodeReply(reply));
    } catch (RequestException | FsException e) {
      result = Message.failed(String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      LoggerFactory.getLogger(PendingRequest.class)
          .error("a control request of user {} failed", uid, e);
    } finally {
      output.flush();
      outcome = result;
    }
  }

  private Message report() {
    // Read before the stream is drained, so that the reply never overtakes streamed output.
    Message result = outcome;
    stream.accept(streamed.clear());
    if (result == null || streamed.position() > 0) {
      return new Message(Verb.RUNNING, id, done, total, streamed.flip());
    }
    ByteBuffer part = Message.nextPart(result.payload());
    return Message.of(result.payload().hasRemaining() ? Verb.REPLY_PART : result.verb(), id, part);
  }
}
