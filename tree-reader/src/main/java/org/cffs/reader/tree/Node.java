package org.cffs.reader.tree;

import java.util.NavigableMap;
import org.cffs.api.FileType;
import org.cffs.control.tree.Metadata;

/** A file of any kind. Hard links are names for the same object. */
public sealed interface Node {
  Metadata metadata();

  /** A regular file. */
  record Regular(Metadata metadata, Content content) implements Node {}

  /** A symbolic link. */
  @SuppressWarnings("ArrayRecordComponent") // Nodes are compared by identity.
  record Symlink(Metadata metadata, byte[] target) implements Node {}

  /** A device node, a FIFO or a socket. */
  record Special(Metadata metadata, FileType type, long device) implements Node {}

  /** A directory. A tar may describe it again after its entries. */
  final class Directory implements Node {
    private final NavigableMap<byte[], Node> entries = Metadata.byName();
    private Metadata metadata;

    public Directory(Metadata metadata) {
      this.metadata = metadata;
    }

    @Override
    public Metadata metadata() {
      return metadata;
    }

    public void describe(Metadata value) {
      metadata = value;
    }

    public NavigableMap<byte[], Node> entries() {
      return entries;
    }
  }
}
