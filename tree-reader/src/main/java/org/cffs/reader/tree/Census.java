package org.cffs.reader.tree;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import org.cffs.api.Volume;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;

/** Counts a tree's files, and estimates the space that they take in a given geometry. */
public final class Census {
  /** An entry's header, and its share of the index and of the locator table. */
  private static final int ENTRY_OVERHEAD_BYTES = 64;

  private final Node top;
  private final Volume geometry;
  private final Set<Node> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Set<Node> linked = Collections.newSetFromMap(new IdentityHashMap<>());
  private long dataBytes;
  private long spaceBytes;

  public Census(Node top, Volume geometry) {
    this.geometry = geometry;
    this.top = top;
    count(top);
    if (top instanceof Node.Directory directory) {
      countBelow(directory);
    }
  }

  public long files() {
    return seen.size();
  }

  /** The files' content without its holes. */
  public long dataBytes() {
    return dataBytes;
  }

  public long spaceBytes() {
    return spaceBytes;
  }

  Node top() {
    return top;
  }

  boolean hasSeveralNames(Node node) {
    return !linked.isEmpty() && linked.contains(node);
  }

  private void countBelow(Node.Directory directory) {
    long entriesBytes = 0;
    for (Map.Entry<byte[], Node> entry : directory.entries().entrySet()) {
      entriesBytes += ENTRY_OVERHEAD_BYTES + Inode.BYTES + entry.getKey().length;
      count(entry.getValue());
    }
    spaceBytes += Align.up(entriesBytes, geometry.blockBytes());
    for (Node node : directory.entries().values()) {
      if (node instanceof Node.Directory child) {
        countBelow(child);
      }
    }
  }

  private void count(Node node) {
    if (!seen.add(node)) {
      spaceBytes += linked.add(node) ? Inode.BYTES : 0;
      return;
    }
    spaceBytes += node.metadata().attributes().isEmpty() ? 0 : geometry.blockBytes();
    if (node instanceof Node.Symlink symlink) {
      spaceBytes += Align.up(symlink.target().length, geometry.fragmentBytes());
    } else if (node instanceof Node.Regular file) {
      count(file.content());
    }
  }

  private void count(Content content) {
    dataBytes += content.dataBytes();
    if (content.sizeBytes() <= Geometry.SMALL_FILE_BYTES) {
      spaceBytes += Align.up(content.sizeBytes(), geometry.fragmentBytes());
      return;
    }
    int block = geometry.blockBytes();
    for (Content.Piece piece : content.pieces()) {
      spaceBytes += Align.up(piece.offsetBytes() % block + piece.lengthBytes(), block);
    }
  }
}
