package org.cffs.control.tree;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongPredicate;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.internal.format.Geometry;
import org.jspecify.annotations.Nullable;

/**
 * Adds the files of a file system to a pax archive, one at a time. Whatever happens to a file
 * meanwhile, the archive stays well-formed. In paths each char stands for a byte.
 */
public final class FileArchiver {
  private static final int BUFFER_BYTES = 1 << 20;

  /** After so many runs of data, the rest of a file is stored as one, with its holes as zeros. */
  private static final int MAX_RUNS = 1 << 20;

  /** The memory for the first names of files whose other names may still come. */
  private static final long MAX_REMEMBERED_BYTES = 64 << 20;

  private static final int REMEMBERED_OVERHEAD_BYTES = 96;

  private record FirstName(String path, int generation, long namesToCome) {}

  private final FileSystem fs;
  private final PaxWriter out;
  private final boolean seesTrusted;
  private final LongPredicate progress;
  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
  private final Long2ObjectMap<FirstName> firstNames = new Long2ObjectOpenHashMap<>();
  private long rememberedBytes;
  private boolean forgotLinks;

  /**
   * Starts an archive.
   *
   * @param seesTrusted whether attributes in {@code trusted.} go into it
   * @param progress is told the length so far, and stops the work by answering false
   */
  public FileArchiver(FileSystem fs, OutputStream to, boolean seesTrusted, LongPredicate progress) {
    this.fs = fs;
    this.out = new PaxWriter(to);
    this.seesTrusted = seesTrusted;
    this.progress = progress;
  }

  /**
   * Adds anything but a socket; the caller must have retained it. After an {@link FsException}
   * nothing has been added.
   *
   * @return what is wrong with the copy in the archive, or null
   */
  public @Nullable String add(String path, Stat stat) throws IOException {
    reportProgress();
    if (addAsLink(path, stat)) {
      return null;
    }
    Map<String, byte[]> attributes = attributes(stat.inode());
    String fault = null;
    if (stat.type() == FileType.REGULAR) {
      fault = addRegular(path, stat, attributes);
    } else {
      byte[] target = stat.type() == FileType.SYMLINK ? fs.readLink(stat.inode()) : new byte[0];
      attributes.forEach(out::attribute);
      out.contentless(path, stat, new String(target, ISO_8859_1));
    }
    if (stat.type() != FileType.DIRECTORY && stat.links() > 1) {
      remember(path, stat);
    }
    return fault;
  }

  /** Whether some further names had to be stored as copies, for want of memory. */
  public boolean forgotLinks() {
    return forgotLinks;
  }

  public void finish() throws IOException {
    out.endArchive();
  }

  private boolean addAsLink(String path, Stat stat) throws IOException {
    FirstName first = firstNames.get(stat.inode());
    if (first == null || first.generation != stat.generation()) {
      return false;
    }
    out.hardLink(path, stat, first.path);
    if (first.namesToCome > 1) {
      firstNames.put(
          stat.inode(), new FirstName(first.path, first.generation, first.namesToCome - 1));
    } else {
      firstNames.remove(stat.inode());
      rememberedBytes -= REMEMBERED_OVERHEAD_BYTES + first.path.length();
    }
    return true;
  }

  private void remember(String path, Stat stat) {
    if (rememberedBytes > MAX_REMEMBERED_BYTES) {
      forgotLinks = true;
      return;
    }
    firstNames.put(stat.inode(), new FirstName(path, stat.generation(), stat.links() - 1));
    rememberedBytes += REMEMBERED_OVERHEAD_BYTES + path.length();
  }

  private Map<String, byte[]> attributes(long inode) {
    Map<String, byte[]> attributes = new LinkedHashMap<>();
    for (byte[] name : fs.attributes().list(inode)) {
      String text = new String(name, ISO_8859_1);
      byte[] value = fs.attributes().get(inode, name);
      if (value != null && (seesTrusted || !text.startsWith("trusted."))) {
        attributes.put(text, value);
      }
    }
    return attributes;
  }

  /** The first bytes are read before the header is written, so a damaged small file is left out. */
  private @Nullable String addRegular(String path, Stat stat, Map<String, byte[]> attributes)
      throws IOException {
    LongList runs = runs(stat);
    String fault = null;
    boolean begun = false;
    for (int run = 0; run < runs.size(); run += 2) {
      long endBytes = runs.getLong(run) + runs.getLong(run + 1);
      for (long at = runs.getLong(run); at < endBytes; at += buffer.limit()) {
        buffer.clear().limit((int) Math.min(BUFFER_BYTES, endBytes - at));
        try {
          fs.read(stat.inode(), at, buffer);
        } catch (FsException e) {
          if (!begun) {
            throw e;
          }
          fault = e.getMessage() + "; the archive has zeros for what could not be read";
        }
        Arrays.fill(buffer.array(), buffer.position(), buffer.limit(), (byte) 0);
        if (!begun) {
          begin(path, stat, attributes, runs);
          begun = true;
        }
        out.content(buffer.array(), buffer.limit());
        reportProgress();
      }
    }
    if (!begun) {
      begin(path, stat, attributes, runs);
    }
    out.endContent();
    return fault;
  }

  private void begin(String path, Stat stat, Map<String, byte[]> attributes, LongList runs)
      throws IOException {
    attributes.forEach(out::attribute);
    out.regular(path, stat, runs);
  }

  /** The offset and the length of each run of data. */
  private LongList runs(Stat file) {
    long sizeBytes = file.sizeBytes();
    if (sizeBytes <= Geometry.SMALL_FILE_BYTES) {
      return LongList.of(0, sizeBytes);
    }
    LongList runs = new LongArrayList();
    try {
      for (long end = 0, start; (start = fs.seekData(file.inode(), end)) < sizeBytes; ) {
        boolean last = runs.size() == 2 * MAX_RUNS;
        end = last ? sizeBytes : Math.min(sizeBytes, fs.seekHole(file.inode(), start));
        runs.add(start);
        runs.add(end - start);
      }
    } catch (FsException e) {
      if (e.errno() != Errno.ENXIO) {
        throw e;
      }
    }
    return runs;
  }

  private void reportProgress() throws InterruptedIOException {
    if (!progress.test(out.writtenBytes())) {
      throw new InterruptedIOException("interrupted");
    }
  }
}
