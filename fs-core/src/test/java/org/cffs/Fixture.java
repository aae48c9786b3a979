package org.cffs;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.Layout.Range;
import org.cffs.api.OpenOptions;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.request.Observer;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;

/** A file system in memory, with short ways to fill it and to see where things lie. */
final class Fixture implements AutoCloseable {
  final MemoryDevice device;
  final Traffic traffic = new Traffic();
  FileSystem fs;

  /** Takes effect when the file system is next opened. */
  Observer observer = Observer.NONE;

  private UnaryOperator<OpenOptions> options = UnaryOperator.identity();

  Fixture(long sizeBytes) {
    this(sizeBytes, new FormatOptions());
  }

  Fixture(long sizeBytes, FormatOptions format) {
    device = new SparseImage(sizeBytes).device();
    device.gate(traffic);
    Cffs.format(device, format.random(new Random(1)));
    fs = Cffs.open(device, new OpenOptions().background(false));
  }

  static byte[] name(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  /** Opens it again with cold caches and these options, and starts counting requests. */
  void reopen(UnaryOperator<OpenOptions> newOptions) {
    options = newOptions;
    reopen();
  }

  void reopen() {
    fs.close();
    fs = Opener.open(device, options.apply(new OpenOptions().background(false)), observer);
    traffic.reset();
  }

  long mkdir(long parent, String name) {
    return fs.create(Caller.ROOT, parent, name(name), FileType.DIRECTORY.bits() | 0755, 0, 0)
        .inode();
  }

  long put(long directory, String name, int length) {
    return put(Caller.ROOT, directory, name, length);
  }

  long put(Caller caller, long directory, String name, int length) {
    long file =
        fs.create(caller, directory, name(name), FileType.REGULAR.bits() | 0644, 0, 0).inode();
    write(file, 0, length);
    return file;
  }

  void write(long file, long offset, int length) {
    fs.write(Caller.ROOT, file, offset, ByteBuffer.wrap(noise(length)));
  }

  long find(String path) {
    return Cffs.resolve(fs, name(path), true).inode();
  }

  byte[] read(long file) {
    ByteBuffer content = ByteBuffer.allocate((int) fs.stat(file).sizeBytes());
    fs.read(file, 0, content);
    return content.array();
  }

  List<Long> children(long directory) {
    return fs.layout().entries(directory, 0, 4096).stream()
        .map(Entry::stat)
        .map(stat -> stat.inode())
        .toList();
  }

  List<Range> ranges(long inode) {
    return fs.layout().where(inode).ranges();
  }

  long address(long inode) {
    return ranges(inode).get(0).offsetBytes();
  }

  long cylinderGroup(long inode) {
    return address(inode) / fs.volume().cylinderGroupBytes();
  }

  /** How many runs the inodes lie in, if gaps of up to 32 KiB are read over. */
  int clusters(List<Long> inodes) {
    List<Range> sorted =
        inodes.stream()
            .flatMap(inode -> ranges(inode).stream())
            .sorted(Comparator.comparingLong(Range::offsetBytes))
            .toList();
    int clusters = 0;
    long end = Long.MIN_VALUE;
    for (Range range : sorted) {
      clusters += range.offsetBytes() > end + (32 << 10) ? 1 : 0;
      end = range.offsetBytes() + range.lengthBytes();
    }
    return clusters;
  }

  @Override
  public void close() {
    fs.close();
  }
}
