package org.cffs.nio;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.jspecify.annotations.Nullable;

/**
 * Turns an {@link org.cffs.api.FsException} or an {@link ErrnoException} into what the default file
 * system throws for the same errno on Linux.
 */
final class Failures {
  /** What strerror(3) says of EXDEV, which fs-core does not know. */
  static final String CROSS_DEVICE = "Invalid cross-device link";

  private Failures() {}

  static FileSystemException forPaths(RuntimeException refusal, Path path, @Nullable Path second) {
    String file = path.toString();
    String other = second == null ? null : second.toString();
    return switch (ErrnoException.errnoOf(refusal)) {
      case ENOENT, ESTALE -> new NoSuchFileException(file, other, null);
      case EEXIST -> new FileAlreadyExistsException(file, other, null);
      case EACCES -> new AccessDeniedException(file, other, null);
      case ELOOP ->
          new FileSystemException(
              file, other, reason(refusal) + " or unable to access attributes of symbolic link");
      default -> withCause(new FileSystemException(file, other, reason(refusal)), refusal);
    };
  }

  /** A channel's failures name no path. */
  static IOException forChannel(RuntimeException refusal) {
    return withCause(new IOException(reason(refusal)), refusal);
  }

  /** For the calls that begin by asking whether a file exists. */
  static ErrnoException orMissing(ErrnoException refusal) {
    boolean hidden = JdkBehaviour.HIDES_ENOTDIR && ErrnoException.errnoOf(refusal) == Errno.ENOTDIR;
    return hidden ? new ErrnoException(Errno.ENOENT) : refusal;
  }

  /** What strerror(3) says. */
  static String reason(RuntimeException refusal) {
    Errno errno = ErrnoException.errnoOf(refusal);
    return switch (errno) {
      case E2BIG -> "Argument list too long";
      case ENODATA -> "No data available";
      case ERANGE -> "Numerical result out of range";
      default ->
          Character.toUpperCase(errno.description().charAt(0)) + errno.description().substring(1);
    };
  }

  /** Only a failure of the disk has more to say than its errno. */
  static <T extends IOException> T withCause(T failure, RuntimeException refusal) {
    if (refusal instanceof DiskException) {
      failure.initCause(refusal);
    }
    return failure;
  }
}
