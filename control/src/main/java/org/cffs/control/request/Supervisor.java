package org.cffs.control.request;

import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** The watcher of a request that runs in a daemon, where it can also stream input and output. */
public interface Supervisor extends Watcher {
  /** From now on the source fills a buffer with what it has, each time that the client polls. */
  void stream(Consumer<ByteBuffer> source);

  /** What the client sends while the request runs. Reading fails if the request is stopped. */
  InputStream input();

  /** Goes to the client, in place of any {@link #stream}. Writing fails likewise. */
  OutputStream output();
}
