package org.cffs.admin.session;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.cffs.api.FileType;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.Watcher;
import org.jspecify.annotations.Nullable;

/** A file system that takes requests: a mount through its daemon, or an image directly. */
public interface VolumeSession extends Closeable {
  /** How to open an image. For a mount the daemon decides what is allowed. */
  enum Mode {
    READ,
    WRITE,
    /** To write, with nothing moved but what the command moves. */
    RESHAPE
  }

  <R> R ask(ControlRequest<R> request, Watcher watcher) throws IOException;

  default <R> R ask(ControlRequest<R> request) throws IOException {
    return ask(request, Watcher.NONE);
  }

  /** For a request that reads or writes a stream. */
  <R> R ask(ControlRequest<R> request, Watcher watcher, InputStream input, OutputStream output)
      throws IOException;

  /**
   * What must take the output of a request that makes or removes this name.
   *
   * @param toMake the type of the new file, or null for a removal
   */
  OutputStream changing(NamedPath target, @Nullable FileType toMake) throws IOException;

  /** The type of what has this name, without following it. Null if nothing has. */
  @Nullable FileType typeOf(NamedPath target) throws IOException;

  /** A path that the user gave, as a request must name it. */
  byte[] inside(RawPath path) throws IOException;

  boolean exists(RawPath path);

  boolean isMounted();

  ImageLocation source();
}
