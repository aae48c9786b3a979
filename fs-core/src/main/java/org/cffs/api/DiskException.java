package org.cffs.api;

import org.jspecify.annotations.Nullable;

/**
 * The device failed, or what it holds is damaged. The errno is EIO. After a failed write or flush,
 * or damage to metadata, the file system is read-only: see {@link Volume#failed}.
 */
public class DiskException extends FsException {
  private static final long serialVersionUID = 1L;

  public DiskException(String message) {
    this(message, null);
  }

  public DiskException(String message, @Nullable Throwable cause) {
    super(Errno.EIO, message, cause);
  }
}
