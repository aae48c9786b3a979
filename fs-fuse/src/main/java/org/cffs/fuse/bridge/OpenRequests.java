package org.cffs.fuse.bridge;

import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.InodeFlag;
import org.cffs.fuse.transport.Conventions;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;

/**
 * OPEN. Once it has been refused, the kernel opens files by itself until the unmount, which saves a
 * round trip for each. But the kernel does not know which files are immutable or append-only, so a
 * file system that may have such files answers every OPEN.
 */
final class OpenRequests {
  private static final int KEEP_CACHE = 1 << 1;

  private final FileSystem fileSystem;
  private final boolean answers;

  OpenRequests(FileSystem fileSystem) {
    this.fileSystem = fileSystem;
    answers = fileSystem.volume().features().contains(Feature.PROTECT);
  }

  void open(Request request, Reply reply) {
    if (!answers) {
      reply.fail(Reply.ENOSYS);
      return;
    }
    new Conventions(fileSystem).checkOpen(request.inode(), request.getInt());
    // The kernel lets an appender store through a mapping. Such a page is refused when it is
    // written back, and the next reader must not find it in the cache.
    boolean appendOnly = fileSystem.flags(request.inode()).contains(InodeFlag.APPEND_ONLY);
    reply.putLong(0).putInt(appendOnly ? 0 : KEEP_CACHE).putInt(0);
  }
}
