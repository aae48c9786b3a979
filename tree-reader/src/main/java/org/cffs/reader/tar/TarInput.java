package org.cffs.reader.tar;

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
import java.util.regex.Pattern;
import org.cffs.cli.Errors;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.reader.tree.Content;
import org.jspecify.annotations.Nullable;

/**
 * An archive's bytes, read once from start to end, whose files' data can be read again later in any
 * order. A plain archive in a file serves as it is. From any other, the data is copied to a
 * nameless file in $TMPDIR or /var/tmp.
 */
public final class TarInput implements Closeable, Content.Store {
  private static final int BUFFER_BYTES = 64 << 10;
  private static final long MAX_PADDING_BYTES = 64 << 20;

  /** A plain archive is read in short steps, since most of its bytes are skipped. */
  private static final int HEADER_BUFFER_BYTES = 4 << 10;

  private static final Pattern ARCHIVE_NAME =
      Pattern.compile(
          ".*\\.(tar(\\.(gz|bz2|xz|lzma|zst|lz4|Z|lz|lzo))?|t(gz|az|bz2?|xz|lz|zst))",
          Pattern.DOTALL);

  private final InputStream in;
  private final Descriptor store;
  private final @Nullable OutputStream spool;
  private final long fileBytes;
  private final boolean compressed;
  private final byte[] buffer = new byte[BUFFER_BYTES];
  private long positionBytes;
  private long spooledBytes;

  private TarInput(
      InputStream in,
      Descriptor store,
      @Nullable OutputStream spool,
      long fileBytes,
      boolean compressed) {
    this.compressed = compressed;
    this.in = in;
    this.store = store;
    this.spool = spool;
    this.fileBytes = fileBytes;
  }

  /** Whether the name ends in ".tar", ".tar.gz", ".tgz" or the like. */
  public static boolean isArchiveName(String name) {
    return ARCHIVE_NAME.matcher(name).matches();
  }

  /** Whether a regular file is named as an archive is, or begins as one once decompressed. */
  public static boolean isArchive(Path file) {
    if (isArchiveName(file.toString())) {
      return true;
    }
    try (InputStream raw = open(file);
        InputStream plain = decompressed(raw, "", new Warnings())) {
      return Header.isValid(plain.readNBytes(Header.BYTES));
    } catch (IOException unreadable) {
      return false;
    }
  }

  /** Opens a file or a named pipe. */
  public static TarInput of(Path path, Warnings warnings) throws IOException {
    InputStream in = open(path);
    if (Files.isRegularFile(path) && Compression.of(in, path.toString()) == null) {
      return new TarInput(in, Descriptor.open(path, Os.O_RDONLY), null, Files.size(path), false);
    }
    return of(in, path.toString(), warnings);
  }

  /** Takes a stream over. The name is that of its file, or empty. */
  public static TarInput of(InputStream stream, String fileName, Warnings warnings)
      throws IOException {
    InputStream raw = new BufferedInputStream(stream, BUFFER_BYTES);
    InputStream in = decompressed(raw, fileName, warnings);
    Path file;
    try {
      file = Files.createTempFile(spoolDirectory(), "cffs", null);
    } catch (IOException e) {
      throw spoolFailure(e);
    }
    try {
      OutputStream spool = new BufferedOutputStream(Files.newOutputStream(file), BUFFER_BYTES);
      return new TarInput(in, Descriptor.open(file, Os.O_RDONLY), spool, 0, in != raw);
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

  /** The next block, which at the end of the input is short or empty. */
  byte[] readBlock() throws IOException {
    byte[] bytes = in.readNBytes(Header.BYTES);
    positionBytes += bytes.length;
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
   * Looks at what follows the end mark, and returns whether that is only padding. Reading on makes
   * a decompressor check its checksum, and lets a pipe's writer finish.
   */
  boolean finish() throws IOException {
    boolean padding = isPadding(in);
    if (spool != null) {
      long leftBytes = compressed ? Long.MAX_VALUE : MAX_PADDING_BYTES;
      for (int count; leftBytes > 0 && (count = in.read(buffer)) >= 0; ) {
        leftBytes -= count;
      }
      try {
        spool.flush();
      } catch (IOException e) {
        throw spoolFailure(e);
      }
    }
    return padding;
  }

  /** Whether a stream ends after at most 64 MiB of zeros. It is read until that is known. */
  static boolean isPadding(InputStream in) throws IOException {
    byte[] bytes = new byte[BUFFER_BYTES];
    long paddingBytes = 0;
    for (int count; (count = in.read(bytes)) >= 0; ) {
      paddingBytes += count;
      if (paddingBytes > MAX_PADDING_BYTES || !Header.isZero(bytes, count)) {
        return false;
      }
    }
    return true;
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

  private static InputStream open(Path path) throws IOException {
    if (!Files.isReadable(path)) {
      Descriptor.open(path, Os.O_RDONLY).close(); // Fails with the cause.
    }
    return new BufferedInputStream(new FileInputStream(path.toFile()), HEADER_BUFFER_BYTES);
  }

  private static InputStream decompressed(InputStream in, String fileName, Warnings warnings)
      throws IOException {
    Compression compression = Compression.of(in, fileName);
    return compression == null ? in : compression.decompress(in, warnings);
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
