package org.cffs.mkfs.tar;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.cffs.cli.Errors;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.mkfs.tree.Content;
import org.jspecify.annotations.Nullable;

/**
 * An archive's bytes, read once from start to end, whose files' data can be read again later in any
 * order. A plain archive in a file serves as it is. From any other, the data is copied to a
 * nameless file in $TMPDIR or /var/tmp.
 */
public final class TarInput implements Closeable, Content.Store {
  private static final int BUFFER_BYTES = 64 << 10;
  private static final int MAX_DECOMPRESSOR_KIB = 1 << 20;
  private static final long MAX_PADDING_BYTES = 64 << 20;

  private final InputStream in;
  private final Descriptor store;
  private final @Nullable OutputStream spool;
  private final long fileBytes;
  private final byte[] buffer = new byte[BUFFER_BYTES];
  private long positionBytes;
  private long spooledBytes;

  private TarInput(InputStream in, Descriptor store, @Nullable OutputStream spool, long fileBytes) {
    this.in = in;
    this.store = store;
    this.spool = spool;
    this.fileBytes = fileBytes;
  }

  /** Opens a file or a named pipe. */
  public static TarInput of(Path path) throws IOException {
    if (!Files.isReadable(path)) {
      Descriptor.open(path, Os.O_RDONLY).close(); // Fails with the cause.
    }
    InputStream in = new BufferedInputStream(new FileInputStream(path.toFile()), BUFFER_BYTES);
    if (Files.isRegularFile(path) && compression(in) == null) {
      return new TarInput(in, Descriptor.open(path, Os.O_RDONLY), null, Files.size(path));
    }
    return of(in);
  }

  public static TarInput of(InputStream stream) throws IOException {
    InputStream in = decompressed(new BufferedInputStream(stream, BUFFER_BYTES));
    Path file;
    try {
      file = Files.createTempFile(spoolDirectory(), "mkfs.cffs", null);
    } catch (IOException e) {
      throw spoolFailure(e);
    }
    try {
      OutputStream spool = new BufferedOutputStream(Files.newOutputStream(file), BUFFER_BYTES);
      return new TarInput(in, Descriptor.open(file, Os.O_RDONLY), spool, 0);
    } finally {
      Files.delete(file);
    }
  }

  @Override
  public void lend(Content.Reader reader) throws IOException {
    reader.read(store.number());
  }

  @Override
  public void close() throws IOException {
    try (in;
        store;
        spool) {
      // Each is closed, whatever the others do.
    }
  }

  long positionBytes() {
    return positionBytes;
  }

  /** The length of a plain archive in a file, and otherwise 0. */
  public long knownLengthBytes() {
    return fileBytes;
  }

  byte[] read(int lengthBytes) throws IOException {
    byte[] bytes = in.readNBytes(lengthBytes);
    positionBytes += bytes.length;
    if (bytes.length < lengthBytes) {
      throw new EOFException();
    }
    return bytes;
  }

  /** Passes over a file's data, and returns where the store has it. */
  long keep(long lengthBytes) throws IOException {
    long start = spool == null ? positionBytes : spooledBytes;
    if (spool == null) {
      if (lengthBytes > fileBytes - positionBytes) {
        throw new EOFException();
      }
      in.skipNBytes(lengthBytes);
    } else {
      copy(lengthBytes, spool);
    }
    positionBytes += lengthBytes;
    return start;
  }

  void skipPadding() throws IOException {
    read(Math.floorMod(-positionBytes, Header.BYTES));
  }

  /**
   * Reads all that follows the end mark, which must be padding: damage can look like an end mark.
   * This also makes a decompressor check its checksum, and empties a pipe.
   */
  void finish() throws IOException {
    requirePadding(
        in,
        "data follows the end mark, so a header has been erased or something is appended;"
            + " get a whole copy, or join archives with tar -A");
    if (spool != null) {
      try {
        spool.flush();
      } catch (IOException e) {
        throw spoolFailure(e);
      }
    }
  }

  /** Reads a stream to its end, and fails unless all of that is zeros. */
  static void requirePadding(InputStream in, String otherwise) throws IOException {
    byte[] bytes = new byte[BUFFER_BYTES];
    long paddingBytes = 0;
    for (int count; (count = in.read(bytes)) >= 0; ) {
      for (int at = 0; at < count; at++) {
        if (bytes[at] != 0) {
          throw new IOException(otherwise);
        }
      }
      paddingBytes += count;
      if (paddingBytes > MAX_PADDING_BYTES) {
        throw new IOException("more than 64 MiB of zeros follow; is the archive damaged?");
      }
    }
  }

  private void copy(long lengthBytes, OutputStream out) throws IOException {
    for (long left = lengthBytes; left > 0; ) {
      int count = in.read(buffer, 0, (int) Math.min(left, BUFFER_BYTES));
      if (count < 0) {
        throw new EOFException();
      }
      try {
        out.write(buffer, 0, count);
      } catch (IOException e) {
        throw spoolFailure(e);
      }
      spooledBytes += count;
      left -= count;
    }
  }

  /** The name of the compression, or null. A first file's name may look like a magic number. */
  private static @Nullable String compression(InputStream in) throws IOException {
    in.mark(Header.BYTES);
    byte[] start = in.readNBytes(Header.BYTES);
    in.reset();
    try {
      return Header.isValid(start) ? null : CompressorStreamFactory.detect(in);
    } catch (CompressorException unknown) {
      return null;
    }
  }

  private static InputStream decompressed(InputStream in) throws IOException {
    String compression = compression(in);
    if (compression == null) {
      return in;
    }
    // By itself, the library refuses gzip that bsdtar has padded, and ignores what follows lzma.
    boolean byMember =
        compression.equals(CompressorStreamFactory.GZIP)
            || compression.equals(CompressorStreamFactory.LZMA);
    return new BufferedInputStream(
        byMember
            ? new Members(in, () -> decompressor(compression, in, false))
            : decompressor(compression, in, true),
        Header.BYTES);
  }

  private static InputStream decompressor(String compression, InputStream in, boolean toTheEnd)
      throws IOException {
    try {
      return new CompressorStreamFactory(toTheEnd, MAX_DECOMPRESSOR_KIB)
          .createCompressorInputStream(compression, in);
    } catch (CompressorException | LinkageError e) {
      throw new IOException("cannot decompress it as " + compression + "; is it damaged?", e);
    }
  }

  private static Path spoolDirectory() {
    String chosen = System.getenv("TMPDIR");
    Path fallback = Path.of(Files.isWritable(Path.of("/var/tmp")) ? "/var/tmp" : "/tmp");
    return chosen == null || chosen.isEmpty() ? fallback : Path.of(chosen);
  }

  private static IOException spoolFailure(IOException cause) {
    return new IOException(
        "cannot unpack into %s (%s); set TMPDIR to a directory with room"
            .formatted(spoolDirectory(), Errors.describe(cause)),
        cause);
  }
}
