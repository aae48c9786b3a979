package org.cffs.fuse.bridge;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.fuse.wire.Structs;

/** READDIR and READDIRPLUS. "." is at position 0 and ".." at 1. */
final class Listings {
  private static final byte[][] DOTS = {{'.'}, {'.', '.'}};
  private static final int MAX_ENTRIES = 1024;

  private final FileSystem fileSystem;

  Listings(FileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  void list(Request request, Reply reply, boolean withEntries) {
    request.skip(Long.BYTES);
    long position = request.getOffset();
    int roomBytes = request.getSize();
    int limit = Math.min(MAX_ENTRIES, roomBytes / Structs.listedBytes(1, withEntries) + 1);
    for (Entry entry : entries(request.inode(), position, limit)) {
      roomBytes -= Structs.listedBytes(entry.name().length, withEntries);
      if (roomBytes < 0) {
        return;
      }
      if (withEntries) {
        putEntry(entry, reply);
      }
      Structs.putDirent(reply, entry.name(), entry.stat(), entry.next());
    }
  }

  private List<Entry> entries(long directory, long position, int limit) {
    List<Entry> stored = fileSystem.list(directory, position, limit);
    if (position >= DOTS.length) {
      return stored;
    }
    List<Entry> entries = new ArrayList<>(DOTS.length + stored.size());
    for (int dot = (int) position; dot < DOTS.length; dot++) {
      Stat stat = fileSystem.lookup(directory, DOTS[dot]);
      if (stat != null) {
        entries.add(new Entry(DOTS[dot], stat, dot + 1));
      }
    }
    entries.addAll(stored);
    return entries;
  }

  /** The kernel counts no lookup for the dots. */
  private void putEntry(Entry entry, Reply reply) {
    if (entry.next() > DOTS.length && retain(entry.stat())) {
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
