package org.cffs.fuse.wire;

import static org.cffs.fuse.os.Syscalls.C;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.cffs.fuse.os.NativeBuffer;
import org.cffs.internal.os.OsException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The conversation with the kernel about one mount, from INIT to DESTROY. */
public final class Session implements Kernel, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Session.class);
  private static final int NOTIFY_INVAL_INODE = 2;
  private static final int NOTICE_BYTES = 64;
  private static final int MAX_PAGE_DROPPERS = Workers.MAX_THREADS / 2;

  private final Channel channel;
  private final Protocol protocol;
  private final AtomicBoolean stopping = new AtomicBoolean();
  private final Workers workers = new Workers();
  private final ThreadLocal<NativeBuffer> notices =
      ThreadLocal.withInitial(() -> NativeBuffer.allocate(NOTICE_BYTES));

  /**
   * The kernel may need requests served before it drops pages, so threads must be left for them.
   */
  private final Semaphore pageDroppers = new Semaphore(MAX_PAGE_DROPPERS);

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
          Protocol.negotiate(init.request(), init.reply(), newestMinor, C.getpagesize());
      init.answer();
      return new Session(channel, protocol);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  /** Starts the threads that pass requests to the handler. */
  public void serve(Handler handler) {
    workers.start(() -> new Worker(handler));
  }

  /** Returns after the unmount or a {@link #stop}, once no request is being handled. */
  public void awaitEnd() {
    workers.await();
  }

  /** Takes no more requests, once no thread needs one served to finish dropping pages. */
  public void stop() {
    if (stopping.compareAndSet(false, true)) {
      pageDroppers.acquireUninterruptibly(MAX_PAGE_DROPPERS);
    }
    channel.interrupt();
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

  @Override
  public void dropAttributes(long inode) {
    invalidate(inode, -1, 0);
  }

  @Override
  public boolean dropPages(long inode, long offsetBytes, long lengthBytes) {
    if (!pageDroppers.tryAcquire()) {
      return false;
    }
    try {
      handOff();
      return invalidate(inode, offsetBytes, lengthBytes);
    } finally {
      pageDroppers.release();
    }
  }

  private boolean invalidate(long inode, long offsetBytes, long lengthBytes) {
    NativeBuffer buffer = notices.get();
    Reply notice = new Reply(buffer.bytes());
    notice.begin();
    notice.putLong(inode).putLong(offsetBytes).putLong(lengthBytes);
    return send(buffer, notice.finishNotice(NOTIFY_INVAL_INODE));
  }

  private boolean send(NativeBuffer buffer, int lengthBytes) {
    try {
      channel.send(buffer, lengthBytes);
      return true;
    } catch (OsException e) {
      LOG.error("The kernel refused a message: {}", e.getMessage());
      return false;
    }
  }

  private final class Worker implements Workers.Step {
    private final Exchange exchange = new Exchange(channel);
    private final Handler handler;

    Worker(Handler handler) {
      this.handler = handler;
    }

    @Override
    public boolean run() {
      try {
        return serveOne();
      } catch (OsException e) {
        throw new UncheckedIOException(e);
      } catch (RuntimeException | Error e) {
        // This thread may no longer lead, and the one that does must end too.
        channel.interrupt();
        throw e;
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
      handler.handle(request, exchange.reply());
      try {
        exchange.answer();
      } catch (OsException e) {
        // The kernel has failed that one request with EIO.
        LOG.error("The kernel refused the answer to {}: {}", request.opcode(), e.getMessage());
      }
      return true;
    }
  }
}
