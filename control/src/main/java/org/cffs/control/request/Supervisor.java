package org.cffs.control.request;

import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** The watcher of a request that runs in a daemon, where it can also stream output. */
public interface Supervisor extends Watcher {
  /** From now on the source fills a buffer with what it has, each time that the client polls. */
  void stream(Consumer<ByteBuffer> source);
}
