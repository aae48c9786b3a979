package org.cffs.model;

import static org.cffs.api.FileSystem.ROOT;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32C;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout;
import org.cffs.api.Stat;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;

/** Files of every kind, put where a test wants them, and a digest that shows them unchanged. */
final class Belongings {
  private Belongings() {}

  static OpenFileSystem open(Device device) {
    return Opener.open(device, MountSettings.PLAIN.options(), Observer.NONE);
  }

  static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  /** A directory in a cylinder group, with extent nodes, an index, attributes and hard links. */
  static long fill(FileSystem fs, String name, int cylinderGroup, int files) {
    long directory =
        fs.create(Caller.ROOT, ROOT, bytes(name), FileType.DIRECTORY.bits() | 0755, 0, 0).inode();
    fs.layout().place(List.of(directory), new Layout.Placement(cylinderGroup, false));
    for (int i = 0; i < files; i++) {
      long file = file(fs, directory, "f" + i, i % 3 * (i * 37 % 900));
      if (i % 50 == 1) {
        fs.attributes().set(Caller.ROOT, file, bytes("user.a"), bytes(name), Attributes.Mode.SET);
        fs.link(Caller.ROOT, file, ROOT, bytes(name + i));
        fs.sync();
      }
    }
    fs.symlink(Caller.ROOT, directory, bytes("link"), bytes("x/".repeat(90)));
    file(fs, directory, "tiny", 20);
    long sparse = file(fs, directory, "sparse", 100_000);
    for (int i = 1; i < 8; i++) {
      fs.write(Caller.ROOT, sparse, i * 300_000L, ByteBuffer.wrap(bytes(name + i)));
    }
    fs.allocate(Caller.ROOT, sparse, FileSystem.Allocation.ALLOCATE_KEEP_SIZE, 3 << 20, 1 << 20);
    fs.sync();
    return directory;
  }

  static long file(FileSystem fs, long directory, String name, int sizeBytes) {
    long file =
        fs.create(Caller.ROOT, directory, bytes(name), FileType.REGULAR.bits() | 0644, 0, 0)
            .inode();
    byte[] content = new byte[sizeBytes];
    new Random(file).nextBytes(content);
    fs.write(Caller.ROOT, file, 0, ByteBuffer.wrap(content));
    return file;
  }

  /** Each path with its number, mode, links, times, content and attribute. */
  static List<String> digest(FileSystem fs, long directory) {
    List<String> lines = new ArrayList<>();
    List<Entry> entries = new ArrayList<>();
    for (List<Entry> page = fs.layout().entries(directory, 0, 500);
        !page.isEmpty();
        page = fs.layout().entries(directory, page.get(page.size() - 1).next(), 500)) {
      entries.addAll(page);
    }
    for (Entry entry : entries) {
      Stat stat = entry.stat();
      Object content =
          switch (stat.type()) {
            case DIRECTORY -> digest(fs, stat.inode());
            case SYMLINK -> Arrays.hashCode(fs.readLink(stat.inode()));
            default -> hash(fs, stat);
          };
      int attribute = Arrays.hashCode(fs.attributes().get(stat.inode(), bytes("user.a")));
      lines.add(
          List.of(
                  Arrays.hashCode(entry.name()),
                  stat.inode(),
                  stat.mode(),
                  stat.links(),
                  stat.modified(),
                  stat.changed(),
                  content,
                  attribute)
              .toString());
    }
    return lines;
  }

  private static long hash(FileSystem fs, Stat file) {
    ByteBuffer content = ByteBuffer.allocate((int) Math.min(file.sizeBytes(), 1 << 16));
    CRC32C checksum = new CRC32C();
    for (long at = dataFrom(fs, file, 0);
        at >= 0;
        at = dataFrom(fs, file, at + content.capacity())) {
      fs.read(file.inode(), at, content.clear());
      checksum.update(content.flip());
    }
    return checksum.getValue() + file.sizeBytes();
  }

  private static long dataFrom(FileSystem fs, Stat file, long offsetBytes) {
    try {
      return offsetBytes < file.sizeBytes() ? fs.seekData(file.inode(), offsetBytes) : -1;
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
      return -1;
    }
  }
}
