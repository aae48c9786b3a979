package org.cffs.fuse.wire;

import org.cffs.fuse.os.NativeBuffer;
import org.cffs.internal.os.OsException;

/** One thread's buffers for a request and its reply. */
final class Exchange {
  private final Channel channel;
  private final NativeBuffer in = NativeBuffer.allocate(Protocol.MAX_MESSAGE_BYTES);
  private final NativeBuffer out = NativeBuffer.allocate(Protocol.MAX_MESSAGE_BYTES);
  private final Request request = new Request(in.bytes());
  private final Reply reply = new Reply(out.bytes());

  Exchange(Channel channel) {
    this.channel = channel;
  }

  Request request() {
    return request;
  }

  Reply reply() {
    return reply;
  }

  /** Waits for the next request. False when there will be none. */
  boolean receive(int protocolMinor) throws OsException {
    return begin(channel.receive(in), protocolMinor);
  }

  /** The same after the channel's interruption. False if no request comes in that time. */
  boolean receiveLeftover(int protocolMinor, int patienceMillis) {
    return begin(channel.receiveLeftover(in, patienceMillis), protocolMinor);
  }

  private boolean begin(int lengthBytes, int protocolMinor) {
    if (lengthBytes == 0) {
      return false;
    }
    request.begin(lengthBytes, protocolMinor);
    reply.begin();
    return true;
  }

  /** Sends the reply, if the request takes one. */
  void answer() throws OsException {
    if (request.opcode().isAnswered()) {
      channel.send(out, reply.finish(request.unique()));
    }
  }
}
