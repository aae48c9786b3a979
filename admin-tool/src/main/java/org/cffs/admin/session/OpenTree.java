package org.cffs.admin.session;

import java.io.Closeable;
import java.io.IOException;

/** A file or a directory in an open file system. */
public record OpenTree(VolumeSession session, RawPath path) implements Closeable {

  /** The path as a request must name it. */
  public byte[] top() throws IOException {
    return session.inside(path);
  }

  @Override
  public void close() throws IOException {
    session.close();
  }
}
