package org.cffs.admin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;

/**
 * An image of four cylinder groups of 16 MiB. Names and contents are Latin-1, a character a byte.
 */
record TestImage(Path path) {
  static final long GROUP_BYTES = 16 << 20;

  static TestImage in(Path directory) throws IOException {
    Path path = directory.resolve("disk.img");
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(4 * GROUP_BYTES);
    }
    try (Device device = Cffs.openDevice(path, 0, true)) {
      Cffs.format(device, new FormatOptions().label("scratch").cylinderGroupBytes(GROUP_BYTES));
    }
    return new TestImage(path);
  }

  /** Write-back does not defragment, so that a test can scatter files. */
  void change(Consumer<FileSystem> changes) throws IOException {
    try (Device device = Cffs.openDevice(path, 0, true);
        FileSystem fileSystem = Cffs.open(device, new OpenOptions().defragment(false))) {
      changes.accept(fileSystem);
    }
  }

  long checksum() throws IOException {
    CRC32C checksum = new CRC32C();
    checksum.update(Files.readAllBytes(path));
    return checksum.getValue();
  }

  static long directory(FileSystem fileSystem, long parent, String name) {
    int mode = FileType.DIRECTORY.bits() | 0755;
    return fileSystem.create(Caller.ROOT, parent, bytes(name), mode, 0, 0).inode();
  }

  static long file(FileSystem fileSystem, long parent, String name, String content) {
    int mode = FileType.REGULAR.bits() | 0644;
    long inode = fileSystem.create(Caller.ROOT, parent, bytes(name), mode, 0, 0).inode();
    write(fileSystem, inode, 0, content);
    return inode;
  }

  static void write(FileSystem fileSystem, long inode, long offsetBytes, String content) {
    fileSystem.write(Caller.ROOT, inode, offsetBytes, ByteBuffer.wrap(bytes(content)));
  }

  static byte[] bytes(String latin1) {
    return latin1.getBytes(ISO_8859_1);
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
