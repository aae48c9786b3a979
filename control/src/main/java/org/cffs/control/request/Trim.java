package org.cffs.control.request;

import org.cffs.api.Errno;
import org.cffs.api.FsException;

/** Gives free space back to the device, and replies with the number of bytes. */
public record Trim() implements Request<Long> {
  @Override
  public Class<Long> replyType() {
    return Long.class;
  }

  @Override
  public Long run(Context context) {
    context.requireAdministrator("trim");
    context.settle();
    try {
      return context.fileSystem().layout().trim();
    } catch (FsException e) {
      throw e.errno() == Errno.EOPNOTSUPP
          ? new RequestException("the device cannot take space back", e)
          : e;
    }
  }
}
