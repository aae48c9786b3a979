package org.cffs.admin.session;

import java.io.Closeable;
import java.io.IOException;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.Watcher;

/** A file system that takes requests: a mount through its daemon, or an image directly. */
public interface VolumeSession extends Closeable {
  /** How to open an image. For a mount the daemon decides what is allowed. */
  enum Mode {
    READ,
    WRITE
  }

  <R> R ask(ControlRequest<R> request, Watcher watcher) throws IOException;

  default <R> R ask(ControlRequest<R> request) throws IOException {
    return ask(request, Watcher.NONE);
  }

  /** A path that the user gave, as a request must name it. */
  byte[] inside(RawPath path) throws IOException;

  boolean exists(RawPath path);

  boolean isMounted();

  ImageLocation source();
}
