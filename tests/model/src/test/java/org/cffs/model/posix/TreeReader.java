package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Quotas.Quota;
import org.cffs.api.Stat;

/** Reads a whole tree through the API. Each stat is taken before the inode's content is read. */
final class TreeReader {
  static final Limits NO_LIMITS = new Limits(0, 0, 0, 0);
  private static final int READ_BYTES = 256 << 10;

  /** Of a longer file, only what SEEK_DATA finds is read. */
  private static final long DENSE_BYTES = 1 << 20;

  private final FileSystem fs;
  private final NavigableMap<Long, ModelInode> nodes = new TreeMap<>();

  private TreeReader(FileSystem fs) {
    this.fs = fs;
  }

  static State of(FileSystem fs, long root) {
    TreeReader survey = new TreeReader(fs);
    survey.visit(fs.stat(root));
    Map<Owner, Limits> limits = new HashMap<>();
    for (Quota quota : fs.quotas().list()) {
      if (!quota.limits().equals(NO_LIMITS)) {
        limits.put(new Owner(quota.kind(), quota.id()), quota.limits());
      }
    }
    return new State(root, survey.nodes, limits, fs.quotas().graceSeconds());
  }

  private void visit(Stat stat) {
    ModelInode node = new ModelInode(stat);
    node.frozen = true;
    nodes.put(node.inode, node);
    for (byte[] name : fs.attributes().list(node.inode)) {
      byte[] value = Objects.requireNonNull(fs.attributes().get(node.inode, name));
      assertThat(node.attributes.put(Bytes.text(name), Bytes.text(value))).isNull();
    }
    node.flags = fs.flags(node.inode);
    Location location = fs.layout().where(node.inode);
    node.placement = location.placement();
    node.key = location.key();
    node.large = location.storage() == Storage.LARGE;
    if (node.isDirectory()) {
      readDirectory(node);
    } else if (node.isRegular()) {
      readFile(node);
    } else if (node.type == FileType.SYMLINK) {
      byte[] target = fs.readLink(node.inode);
      node.content.write(0, target, target.length);
    }
  }

  private void readDirectory(ModelInode node) {
    node.parent = Objects.requireNonNull(fs.lookup(node.inode, Bytes.of(".."))).inode();
    List<Entry> entries = fs.list(node.inode, 0, 200);
    for (; !entries.isEmpty(); entries = listAfter(node, entries.get(entries.size() - 1))) {
      for (Entry entry : entries) {
        long inode = entry.stat().inode();
        assertThat(node.entries.put(Bytes.text(entry.name()), inode)).as("listed twice").isNull();
        Stat found = fs.lookup(node.inode, entry.name());
        assertThat(found).as("the lookup of a listed name").isNotNull();
        assertThat(found.inode()).isEqualTo(inode);
        if (!nodes.containsKey(inode)) {
          visit(entry.stat());
        }
      }
    }
  }

  private List<Entry> listAfter(ModelInode directory, Entry last) {
    return fs.list(directory.inode, last.next(), 200);
  }

  private void readFile(ModelInode node) {
    if (node.sizeBytes <= DENSE_BYTES) {
      readRange(node, 0, node.sizeBytes);
      return;
    }
    readRange(node, 0, 1);
    for (long at = DataRules.nextData(fs, node.inode, 0); at >= 0; ) {
      long hole = fs.seekHole(node.inode, at);
      assertThat(hole).as("the hole after data at %d", at).isGreaterThan(at);
      readRange(node, at, hole);
      at = DataRules.nextData(fs, node.inode, hole);
    }
  }

  private void readRange(ModelInode node, long offsetBytes, long endBytes) {
    for (long at = offsetBytes; at < endBytes; at += READ_BYTES) {
      ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(READ_BYTES, endBytes - at));
      assertThat(fs.read(node.inode, at, buffer)).isEqualTo(buffer.capacity());
      node.content.write(at, buffer.array(), buffer.capacity());
    }
  }
}
