package org.cffs.fuse.bridge;

import java.util.Locale;
import org.cffs.control.Control;
import org.cffs.control.monitor.CallCounter;
import org.cffs.fuse.wire.Handler;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;

/** Shows each request to {@code cffs stats} and {@code cffs trace}, except their own ioctls. */
public final class Watched implements Handler {
  private final Handler handler;
  private final CallCounter[] calls = new CallCounter[Opcode.values().length];

  @SuppressWarnings("EnumOrdinal") // The table never leaves this object.
  public Watched(Handler handler, Control control) {
    this.handler = handler;
    for (Opcode opcode : Opcode.values()) {
      calls[opcode.ordinal()] = control.call(opcode.name().toLowerCase(Locale.ROOT));
    }
  }

  @Override
  @SuppressWarnings("EnumOrdinal")
  public void handle(Request request, Reply reply) {
    if (request.opcode() == Opcode.IOCTL) {
      handler.handle(request, reply);
      return;
    }
    CallCounter call = calls[request.opcode().ordinal()];
    call.begin(request.inode(), request.pid());
    handler.handle(request, reply);
    call.end(reply.errno());
  }
}
