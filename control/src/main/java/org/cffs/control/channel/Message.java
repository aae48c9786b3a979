package org.cffs.control.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import org.cffs.control.request.RequestException;

/**
 * What one ioctl carries in either direction.
 *
 * @param job 0 in the message that begins a request
 * @param done the job's progress, out of {@code total} if that is not 0
 */
public record Message(Verb verb, long job, long done, long total, ByteBuffer payload) {
  public static final int BYTES = 16_000;

  private static final int HEADER_BYTES = 36;
  static final int MAX_PAYLOAD_BYTES = BYTES - HEADER_BYTES;

  static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  /** Changes whenever a message, a request or a reply does; both ends must have the same. */
  private static final int VERSION = 0xCFF5_0002;

  /** What a message says. FAILED keeps its number, so that any version can be told no. */
  public enum Verb {
    /** From the daemon: the payload says why, and the job is over. */
    FAILED,
    /** From the client: more of the request will follow. */
    REQUEST_PART,
    REQUEST_END,
    POLL,
    /** As POLL, and the job should finish early. */
    STOP,
    /** From the daemon: the payload is streamed output, if any. */
    RUNNING,
    REPLY_PART,
    REPLY_END,
    /** From the client: the payload is more of the job's input. An empty one ends the input. */
    INPUT,
    /** From the daemon: it has no room for that input yet, and the client must send it again. */
    FULL,
    /** From the client: it is busy with the input or the output, and has not died. */
    ALIVE
  }

  static Message of(Verb verb, long job, ByteBuffer payload) {
    return new Message(verb, job, 0, 0, payload);
  }

  static Message failed(String why) {
    return of(Verb.FAILED, 0, nextPart(ByteBuffer.wrap(why.getBytes(UTF_8))));
  }

  /** Takes as much of the buffer as one message holds. */
  static ByteBuffer nextPart(ByteBuffer rest) {
    ByteBuffer part = rest.slice(rest.position(), Math.min(rest.remaining(), MAX_PAYLOAD_BYTES));
    rest.position(rest.position() + part.remaining());
    return part;
  }

  /** Whether an encoded message has a job's number. */
  public static boolean namesJob(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getLong(2 * Integer.BYTES) != 0;
  }

  /** The payload is a view of the argument. */
  static Message decode(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (bytes.length < HEADER_BYTES || in.getInt() != VERSION) {
      throw new RequestException("cffs and the daemon are of different versions; mount it again");
    }
    int verb = in.getInt();
    long job = in.getLong();
    long done = in.getLong();
    long total = in.getLong();
    int lengthBytes = in.getInt();
    Verb[] verbs = Verb.values();
    if (verb < 0 || verb >= verbs.length || lengthBytes < 0 || lengthBytes > in.remaining()) {
      throw new RequestException("malformed control message");
    }
    return new Message(verbs[verb], job, done, total, in.slice(HEADER_BYTES, lengthBytes));
  }

  /** Returns the number of bytes used. */
  @SuppressWarnings("EnumOrdinal") // VERSION covers the order of the verbs.
  int encode(byte[] into) {
    return ByteBuffer.wrap(into)
        .putInt(VERSION)
        .putInt(verb.ordinal())
        .putLong(job)
        .putLong(done)
        .putLong(total)
        .putInt(payload.remaining())
        .put(payload.duplicate())
        .position();
  }

  byte[] payloadBytes() {
    byte[] bytes = new byte[payload.remaining()];
    payload.duplicate().get(bytes);
    return bytes;
  }
}
