package org.cffs.reader.tar;

import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.cffs.cli.Accounts;
import org.cffs.cli.Errors;
import org.cffs.cli.Progress;
import org.cffs.control.tree.Metadata;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.reader.tar.Header.Field;
import org.cffs.reader.tree.Node;
import org.jspecify.annotations.Nullable;

/** Describes the tree that an archive would unpack to. Owners are taken by number. */
public final class TarReader {
  private static final int MAX_EXTENSION_BYTES = 16 << 20;
  private static final int MAX_EXTENSIONS = 16;

  private final TarInput input;
  private final Metadata implied;
  private final Warnings warnings;
  private final TarTree extraction;
  private final Records global = new Records();

  /** The entry being read or, between entries, the last one. */
  private byte @Nullable [] path;

  private boolean insideEntry;

  private TarReader(TarInput input, Metadata implied, Warnings warnings) {
    this.implied = implied;
    this.warnings = warnings;
    this.input = input;
    this.extraction = new TarTree(implied);
  }

  /**
   * Reads a whole archive, or fails with a message that names the entry. What GNU tar extracts
   * without an error is taken, with a warning for what is dropped.
   *
   * @param implied for directories that have no entry
   */
  public static Node.Directory read(
      TarInput input, Metadata implied, Progress progress, Warnings warnings) throws IOException {
    TarReader reader = new TarReader(input, implied, warnings);
    try {
      while (reader.readEntry()) {
        progress.set(input.positionBytes());
      }
      if (!input.finish()) {
        warnings.add(
            "ignoring the data that follows the archive's end mark, as tar does; a header may have"
                + " been erased, or archives joined without tar -A");
      }
      return reader.extraction.top();
    } catch (IOException e) {
      throw new IOException(reader.explain(e), e);
    }
  }

  private String explain(IOException failure) {
    String cause =
        failure instanceof EOFException
            ? "the archive is cut off; get a whole copy"
            : Errors.describe(failure);
    if (path == null) {
      return "not a readable tar archive: " + cause;
    }
    return (insideEntry ? "entry '" : "after entry '") + Printable.escape(path) + "': " + cause;
  }

  /** False at the end of the archive. */
  private boolean readEntry() throws IOException {
    Records records = global.copy();
    for (int extensions = 0; extensions <= MAX_EXTENSIONS; extensions++) {
      byte[] block = input.readBlock();
      if (extensions == 0
          && input.positionBytes() >= Header.BYTES
          && Header.isZero(block, block.length)) {
        if (block.length == 0) {
          warnings.add("the archive has no end mark, so it may have been cut off between entries");
        }
        return false;
      }
      if (block.length < Header.BYTES) {
        throw new EOFException();
      }
      require(Header.isValid(block), "a header has the wrong checksum");
      Header header = new Header(block);
      switch (header.type()) {
        case 'L' -> records.put("path", extension(header));
        case 'K' -> records.put("linkpath", extension(header));
        case 'x', 'X' -> records.parse(extension(header));
        case 'g' -> {
          global.parse(extension(header));
          return true;
        }
        default -> {
          add(header, records);
          return true;
        }
      }
    }
    throw new IOException("an entry has too many extended headers");
  }

  private byte[] extension(Header header) throws IOException {
    long lengthBytes = header.number(Field.SIZE);
    require(
        lengthBytes >= 0 && lengthBytes <= MAX_EXTENSION_BYTES,
        "an extended header is larger than 16 MiB");
    byte[] bytes = input.read((int) lengthBytes);
    input.skipPadding();
    return bytes;
  }

  private void add(Header header, Records records) throws IOException {
    byte[] name = records.path("GNU.sparse.name", records.path("path", header.path()));
    path = name;
    insideEntry = true;
    long storedBytes = records.number("size", header.number(Field.SIZE));
    require(storedBytes >= 0, "its size is negative");
    if (header.type() == 'V' || header.type() == 'D') {
      input.keep(storedBytes); // A volume's label, or the listing of an incremental backup.
    }
    if (header.type() != 'V') {
      boolean slashed = name.length > 0 && name[name.length - 1] == '/' && storedBytes == 0;
      extraction.put(name, node(header, records, storedBytes, slashed));
    }
    input.skipPadding();
    insideEntry = false;
  }

  private Node node(Header header, Records records, long storedBytes, boolean slashed)
      throws IOException {
    byte[] link = records.path("linkpath", header.linkPath());
    if (header.type() == '1') {
      return extraction.find(link);
    }
    Metadata metadata = metadata(header, records);
    return switch (header.type()) {
      case '0', '\0', '7', 'S' ->
          slashed
              ? new Node.Directory(metadata)
              : new Node.Regular(metadata, SparseMap.read(input, header, records, storedBytes));
      case '2' -> {
        require(
            link.length > 0 && link.length <= FileSystem.MAX_SYMLINK_BYTES,
            "its target is empty or too long");
        yield new Node.Symlink(metadata, link);
      }
      case '3' -> new Node.Special(metadata, FileType.CHARACTER_DEVICE, device(header, records));
      case '4' -> new Node.Special(metadata, FileType.BLOCK_DEVICE, device(header, records));
      case '5', 'D' -> new Node.Directory(metadata);
      case '6' -> new Node.Special(metadata, FileType.FIFO, 0);
      case 'M' -> throw new IOException("it continues a file from another volume of the archive");
      default -> {
        warn("its type is unknown, so it becomes a regular file");
        yield new Node.Regular(metadata, SparseMap.read(input, header, records, storedBytes));
      }
    };
  }

  private Metadata metadata(Header header, Records records) throws IOException {
    Timestamp modified = records.time("mtime", new Timestamp(header.number(Field.MTIME), 0));
    return new Metadata(
        header.type() == '2'
            ? Inode.ACCESS_BITS
            : (int) header.number(Field.MODE) & Inode.PERMISSION_BITS,
        id(records.number("uid", header.number(Field.UID)), implied.uid()),
        id(records.number("gid", header.number(Field.GID)), implied.gid()),
        records.time("atime", modified),
        modified,
        PaxAttributes.of(records, what -> warn("leaving out " + what)));
  }

  private static long device(Header header, Records records) throws IOException {
    long major = records.number("SCHILY.devmajor", header.number(Field.MAJOR));
    long minor = records.number("SCHILY.devminor", header.number(Field.MINOR));
    require(
        major >= 0
            && major <= DeviceNumbers.MAX_MAJOR
            && minor >= 0
            && minor <= DeviceNumbers.MAX_MINOR,
        "its device number, %d:%d, is out of range; the largest is %d:%d"
            .formatted(major, minor, DeviceNumbers.MAX_MAJOR, DeviceNumbers.MAX_MINOR));
    return DeviceNumbers.of((int) major, (int) minor);
  }

  /** To chown(2), an id of all ones means "leave it", so tar leaves such a file with its maker. */
  private int id(long value, int maker) throws IOException {
    require(value >= -1 && value <= Accounts.MAX_ID + 1, "its owner or group is out of range");
    return (int) value == -1 ? maker : (int) value;
  }

  private void warn(String what) {
    warnings.add("entry '" + Printable.escape(requireNonNull(path)) + "': " + what);
  }

  private static void require(boolean holds, String otherwise) throws IOException {
    if (!holds) {
      throw new IOException(otherwise);
    }
  }
}
