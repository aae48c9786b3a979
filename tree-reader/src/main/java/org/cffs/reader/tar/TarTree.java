package org.cffs.reader.tar;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.cffs.api.FileSystem;
import org.cffs.control.tree.BytePaths;
import org.cffs.control.tree.Metadata;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;
import org.cffs.reader.tree.Node;

/**
 * Puts entries into a tree as GNU tar would into a directory. A later entry replaces an earlier
 * one, missing directories are made, a leading slash is dropped, and a path may lead only through
 * symlinks that point downwards.
 */
final class TarTree {
  private static final int MAX_SYMLINKS = 40;

  private final Metadata implied;
  private final Node.Directory top;

  /** Directories that have no entry get the given metadata. */
  TarTree(Metadata implied) {
    this.implied = implied;
    this.top = new Node.Directory(implied);
  }

  Node.Directory top() {
    return top;
  }

  void put(byte[] path, Node node) throws IOException {
    Deque<byte[]> names = split(path);
    byte[] name = names.pollLast();
    Node.Directory parent = walk(names, true);
    Node old = name == null ? top : parent.entries().get(name);
    if (old instanceof Node.Directory directory) {
      if (node instanceof Node.Directory) {
        directory.describe(node.metadata());
        return;
      }
      if (name == null || !directory.entries().isEmpty()) {
        throw new IOException("it would replace a directory");
      }
    }
    parent.entries().put(name, node);
  }

  /** The file that a hard link names. Like tar, this drops all up to the last "..". */
  Node find(byte[] path) throws IOException {
    requireShort(path.length);
    byte[] safe = {};
    for (byte[] name : Names.split(path)) {
      safe = Names.isDotDot(name) ? new byte[0] : BytePaths.join(safe, name);
    }
    Deque<byte[]> names = split(safe);
    byte[] name = names.pollLast();
    Node node = name == null ? top : walk(names, false).entries().get(name);
    if (node == null || node instanceof Node.Directory) {
      throw new IOException(
          "it links to '" + Printable.escape(path) + "', which is no earlier file");
    }
    return node;
  }

  private Node.Directory walk(Deque<byte[]> names, boolean create) throws IOException {
    Node.Directory at = top;
    int symlinks = 0;
    int pathBytes = 0;
    for (byte[] name; (name = names.poll()) != null; ) {
      Node next = at.entries().get(name);
      if (next == null) {
        next = new Node.Directory(implied);
        if (create) {
          at.entries().put(name, next);
        }
      }
      if (next instanceof Node.Directory directory) {
        at = directory;
        pathBytes += name.length + 1;
        requireShort(pathBytes);
      } else if (next instanceof Node.Symlink link
          && link.target()[0] != '/'
          && ++symlinks <= MAX_SYMLINKS) {
        split(link.target()).descendingIterator().forEachRemaining(names::push);
      } else {
        throw new IOException(
            "its path leads through '" + Printable.escape(name) + "', which is no directory");
      }
    }
    return at;
  }

  private static Deque<byte[]> split(byte[] path) throws IOException {
    requireShort(path.length);
    Deque<byte[]> names = new ArrayDeque<>();
    for (byte[] name : Names.split(path)) {
      if (Names.isDot(name)) {
        continue;
      }
      if (!Names.isStorable(name, 0, name.length)) {
        throw new IOException("its path leads through '..'");
      }
      if (name.length > FileSystem.MAX_NAME_BYTES) {
        throw new IOException("its path has a name of more than 255 bytes");
      }
      names.add(name);
    }
    return names;
  }

  private static void requireShort(int pathBytes) throws IOException {
    if (pathBytes > BytePaths.MAX_BYTES) {
      throw new IOException("its path is longer than " + BytePaths.MAX_BYTES + " bytes");
    }
  }
}
