package org.cffs.fuse.wire;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.function.Consumer;
import org.cffs.fuse.os.NativeBuffer;
import org.cffs.fuse.transport.WriteBackCounter;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The conversation with the kernel about one mount, from INIT to DESTROY. */
public final class Session implements Kernel, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Session.class);
  private static final int NOTIFY_INVAL_INODE = 2;
  private static final int NOTIFY_RETRIEVE = 5;
  private static final int NOTICE_BYTES = 64;
  private static final int ENOTCONN = 107;

  /** A client that was in fsync or truncate releases the write-backs it held up a moment later. */
  private static final int STRAGGLER_MILLIS = 20;

  private static final int MAX_STRAGGLER_WAITS = 10;

  /** Only a program that never stops storing keeps the kernel's queue full for this long. */
  private static final Duration MAX_DRAIN_TIME = Duration.ofSeconds(30);

  private final Channel channel;
  private final Protocol protocol;
  private final Retrievals retrievals = new Retrievals();
  private final WriteBackCounter writeBacks = new WriteBackCounter();
  private final Workers workers = new Workers();
  private final ThreadLocal<NativeBuffer> notices =
      ThreadLocal.withInitial(() -> NativeBuffer.allocate(NOTICE_BYTES));

  private Handler handler = (request, reply) -> {};

  /** The number of the DESTROY request, which keeps umount waiting until it is answered. */
  private volatile long destroy;

  private Session(Channel channel, Protocol protocol) {
    this.channel = channel;
    this.protocol = protocol;
  }

  /**
   * Takes over a mounted descriptor of /dev/fuse and answers INIT.
   *
   * @param newestMinor hides what later versions of the protocol offer
   */
  public static Session open(int descriptor, int newestMinor) throws IOException {
    Channel channel = new Channel(descriptor);
    try {
      Exchange init = new Exchange(channel);
      if (!init.receive(newestMinor) || init.request().opcode() != Opcode.INIT) {
        throw new IOException("the kernel did not start the FUSE protocol");
      }
      Protocol protocol =
          Protocol.negotiate(init.request(), init.reply(), newestMinor, CachedPages.PAGE_BYTES);
      init.answer();
      return new Session(channel, protocol);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** Starts the threads that pass requests to the handler. */
  public void serve(Handler served) {
    handler = served;
    workers.start(Worker::new);
  }

  /** Returns after the unmount or a {@link #stop}, once no request is being handled. */
  public void awaitEnd() {
    workers.await();
    drainWriteBacks();
  }

  /** Takes no more requests, except the write-backs that the kernel has queued. */
  public void stop() {
    channel.interrupt();
  }

  public WriteBackCounter writeBacks() {
    return writeBacks;
  }

  /**
   * The kernel hands over only a few write-backs at a time, and older kernels do not wait for the
   * rest in munmap or umount. Other requests stay unanswered, so that their callers send no more,
   * unless write-backs could be queued behind them.
   */
  private void drainWriteBacks() {
    Exchange exchange = new Exchange(channel);
    long start = System.nanoTime();
    int waits = destroy == 0 ? MAX_STRAGGLER_WAITS : 0;
    while (exchange.receiveLeftover(protocol.minor(), 0)
        || (waits-- > 0 && exchange.receiveLeftover(protocol.minor(), STRAGGLER_MILLIS))) {
      Request request = exchange.request();
      if (request.isWriteBack()) {
        serve(exchange);
      } else if (request.opcode() == Opcode.DESTROY) {
        destroy = request.unique();
      } else if (request.opcode().holdsUpWriteBacks()) {
        exchange.reply().fail(ENOTCONN);
        answer(exchange);
      }
      if (System.nanoTime() - start > MAX_DRAIN_TIME.toNanos()) {
        writeBacks.count(false);
        return;
      }
    }
  }

  private void serve(Exchange exchange) {
    handler.handle(exchange.request(), exchange.reply());
    if (exchange.request().isWriteBack()) {
      writeBacks.count(exchange.reply().errno() == 0);
    }
    answer(exchange);
  }

  private static void answer(Exchange exchange) {
    try {
      exchange.answer();
    } catch (OsException e) {
      // The kernel has failed that one request with EIO.
      LOG.error(
          "The kernel refused the answer to {}: {}", exchange.request().opcode(), e.getMessage());
    }
  }

  /** Lets umount return, and fails whatever else the kernel has asked. */
  @Override
  public void close() {
    if (destroy != 0) {
      NativeBuffer buffer = notices.get();
      Reply reply = new Reply(buffer.bytes());
      reply.begin();
      send(buffer, reply.finish(destroy));
    }
    channel.close();
  }

  @Override
  public Protocol protocol() {
    return protocol;
  }

  @Override
  public void handOff() {
    workers.handOff();
  }

  /** Likewise, before a wait that lasts until the file system thaws. */
  public void handOffUntilThaw() {
    workers.handOffUntilThaw();
  }

  @Override
  public boolean dropAttributes(long inode) {
    return invalidate(inode, -1);
  }

  @Override
  public void dropListing(long directory) {
    // The kernel waits for a getdents that is copying a page out, which may take a page fault.
    handOff();
    invalidate(directory, 0);
  }

  @Override
  public @Nullable CachedPages inspect(long inode, long offsetBytes, int lengthBytes) {
    return retrievals.ask(
        number -> {
          handOff();
          return notify(
              NOTIFY_RETRIEVE,
              notice ->
                  notice
                      .putLong(number)
                      .putLong(inode)
                      .putLong(offsetBytes)
                      .putInt(lengthBytes)
                      .putInt(0));
        });
  }

  /** Drops the attributes, and the pages from an offset on unless it is negative. */
  private boolean invalidate(long inode, long offsetBytes) {
    return notify(
        NOTIFY_INVAL_INODE, notice -> notice.putLong(inode).putLong(offsetBytes).putLong(0));
  }

  private boolean notify(int code, Consumer<Reply> body) {
    NativeBuffer buffer = notices.get();
    Reply notice = new Reply(buffer.bytes());
    notice.begin();
    body.accept(notice);
    return send(buffer, notice.finishNotice(code));
  }

  private boolean send(NativeBuffer buffer, int lengthBytes) {
    try {
      return channel.send(buffer, lengthBytes);
    } catch (OsException e) {
      LOG.error("The kernel refused a message: {}", e.getMessage());
      return false;
    }
  }

  private final class Worker implements Workers.Step {
    private final Exchange exchange = new Exchange(channel);

    @Override
    public boolean run() {
      boolean more = false;
      try {
        more = serveOne();
        return more;
      } catch (OsException e) {
        throw new UncheckedIOException(e);
      } finally {
        if (!more) {
          // After a failure this thread may no longer lead, and the one that does must end too.
          channel.interrupt();
          retrievals.end();
        }
      }
    }

    private boolean serveOne() throws OsException {
      if (!exchange.receive(protocol.minor())) {
        return false;
      }
      Request request = exchange.request();
      if (request.opcode() == Opcode.DESTROY) {
        destroy = request.unique();
        return false;
      }
      if (request.opcode() == Opcode.NOTIFY_REPLY) {
        retrievals.receive(request);
      } else {
        serve(exchange);
      }
      return true;
    }
  }
}
