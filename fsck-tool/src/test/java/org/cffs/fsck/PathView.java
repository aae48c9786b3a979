package org.cffs.fsck;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.DiskException;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.testing.SparseImage;

/** A file system through the engine, by path. */
record PathView(FileSystem fs) {
  static final InstantSource CLOCK = InstantSource.fixed(Instant.ofEpochSecond(1_700_000_000));
  static final String UNREADABLE = "EIO";

  static OpenOptions options() {
    return new OpenOptions().background(false).cacheBytes(8 << 20).clock(CLOCK);
  }

  static PathView open(SparseImage disk, boolean readOnly) {
    return new PathView(Cffs.open(disk.device(), options().readOnly(readOnly)));
  }

  static void use(SparseImage disk, Consumer<PathView> work) {
    PathView tree = open(disk, false);
    work.accept(tree);
    tree.fs.close();
  }

  /** A description of every file, with a hash of its content and attributes, by path. */
  static Map<String, String> list(SparseImage disk) {
    PathView tree = open(disk, true);
    Map<String, String> all = new TreeMap<>();
    tree.list(FileSystem.ROOT, "", all);
    tree.fs.close();
    return all;
  }

  static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.ISO_8859_1);
  }

  static byte[] noise(String seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed.hashCode()).nextBytes(bytes);
    return bytes;
  }

  static byte[] name(String path) {
    return bytes(path.substring(path.lastIndexOf('/') + 1));
  }

  long inode(String path) {
    return Cffs.resolve(fs, bytes(path), false).inode();
  }

  long parent(String path) {
    return inode(path.substring(0, path.lastIndexOf('/') + 1));
  }

  long make(Caller caller, String path, FileType type) {
    return fs.create(caller, parent(path), name(path), type.bits() | 0750, 0, 0).inode();
  }

  void mkdir(String... paths) {
    for (String path : paths) {
      make(Caller.ROOT, path, FileType.DIRECTORY);
    }
  }

  long put(String path, int length) {
    return put(Caller.ROOT, path, noise(path, length));
  }

  long put(Caller caller, String path, byte[] content) {
    long file = make(caller, path, FileType.REGULAR);
    fs.write(caller, file, 0, ByteBuffer.wrap(content));
    return file;
  }

  void link(String existing, String path) {
    fs.link(Caller.ROOT, inode(existing), parent(path), name(path));
  }

  void unlink(String path) {
    fs.unlink(parent(path), name(path));
  }

  void setAttribute(String path, String name, byte[] value) {
    fs.attributes().set(Caller.ROOT, inode(path), bytes(name), value, Attributes.Mode.SET);
  }

  byte[] read(long inode) {
    ByteBuffer content = ByteBuffer.allocate((int) Math.min(4 << 20, fs.stat(inode).sizeBytes()));
    fs.read(inode, 0, content);
    return content.array();
  }

  private void list(long directory, String path, Map<String, String> all) {
    for (List<Entry> batch = fs.list(directory, 0, 500);
        !batch.isEmpty();
        batch = fs.list(directory, batch.get(batch.size() - 1).next(), 500)) {
      for (Entry entry : batch) {
        String child = path + "/" + new String(entry.name(), StandardCharsets.ISO_8859_1);
        Stat found = fs.lookup(directory, entry.name());
        if (found == null || !found.equals(fs.stat(entry.stat().inode()))) {
          throw new AssertionError(child + " is listed, but not found by its name and its number");
        }
        all.put(child, describe(found));
        if (found.type() == FileType.DIRECTORY) {
          list(found.inode(), child, all);
        }
      }
    }
  }

  private String describe(Stat stat) {
    long inode = stat.inode();
    int attributes = 0;
    for (byte[] name : fs.attributes().list(inode)) {
      attributes += Arrays.hashCode(name) * Arrays.hashCode(fs.attributes().get(inode, name));
    }
    try {
      byte[] content =
          switch (stat.type()) {
            case REGULAR -> read(inode);
            case SYMLINK -> fs.readLink(inode);
            default -> new byte[0];
          };
      return "#"
          + inode
          + " "
          + Integer.toOctalString(stat.mode())
          + " "
          + stat.uid()
          + " "
          + content.length
          + " "
          + Arrays.hashCode(content)
          + " "
          + attributes;
    } catch (DiskException e) {
      return UNREADABLE;
    }
  }
}
