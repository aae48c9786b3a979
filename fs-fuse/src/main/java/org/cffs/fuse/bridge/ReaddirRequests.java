package org.cffs.fuse.bridge;

import java.util.List;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.fuse.transport.Conventions;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.fuse.wire.Structs;

/** READDIR and READDIRPLUS. */
final class ReaddirRequests {
  private static final int MAX_ENTRIES = 1024;

  private final FileSystem fileSystem;
  private final PartialListings partial;

  ReaddirRequests(FileSystem fileSystem, PartialListings partial) {
    this.partial = partial;
    this.fileSystem = fileSystem;
  }

  void list(Request request, Reply reply, boolean withEntries) {
    request.skip(Long.BYTES);
    long position = request.getOffset();
    int roomBytes = request.getSize();
    int limit = Math.min(MAX_ENTRIES, roomBytes / Structs.listedBytes(1, withEntries) + 1);
    List<Entry> entries = new Conventions(fileSystem).list(request.inode(), position, limit);
    int fitting = 0;
    long next = position;
    for (Entry entry : entries) {
      roomBytes -= Structs.listedBytes(entry.name().length, withEntries);
      if (roomBytes < 0) {
        break;
      }
      fitting++;
      next = entry.next();
    }
    partial.listed(request.inode(), position, next);
    for (Entry entry : entries.subList(0, fitting)) {
      if (withEntries) {
        putEntry(entry, reply);
      }
      Structs.putDirent(reply, entry.name(), entry.stat(), entry.next());
    }
  }

  /** The kernel counts no lookup for the dots. */
  private void putEntry(Entry entry, Reply reply) {
    if (entry.next() > Conventions.DOTS && retain(entry.stat())) {
      Structs.putEntry(reply, entry.stat());
    } else {
      Structs.putNoEntry(reply);
    }
  }

  /** Failing the whole listing would leak the counts of the entries before this one. */
  private boolean retain(Stat stat) {
    try {
      fileSystem.retain(stat);
      return true;
    } catch (FsException e) {
      return false;
    }
  }
}
