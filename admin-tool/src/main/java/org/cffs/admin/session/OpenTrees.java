package org.cffs.admin.session;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** Files or directories in one open file system. */
public record OpenTrees(VolumeSession session, List<RawPath> paths) implements Closeable {
  @Override
  public void close() throws IOException {
    session.close();
  }
}
