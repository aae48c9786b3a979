package org.cffs.api;

import org.jspecify.annotations.Nullable;

/** The device failed, or what it holds is damaged. The errno is EIO. */
public class DiskException extends FsException {
  private static final long serialVersionUID = 1L;

  public DiskException(String message) {
    this(message, null);
  }

  public DiskException(String message, @Nullable Throwable cause) {
    super(Errno.EIO, message, cause);
  }
}
