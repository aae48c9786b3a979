package org.cffs.mkfs.tar;

import java.io.EOFException;
import java.io.IOException;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.cffs.cli.Accounts;
import org.cffs.cli.Errors;
import org.cffs.cli.Progress;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.mkfs.tar.Header.Field;
import org.cffs.mkfs.tree.BytePaths;
import org.cffs.mkfs.tree.Metadata;
import org.cffs.mkfs.tree.Node;
import org.jspecify.annotations.Nullable;

/** Describes the tree that an archive would unpack to. Owners are taken by number. */
public final class TarReader {
  private static final int MAX_EXTENSION_BYTES = 16 << 20;
  private static final int MAX_EXTENSIONS = 16;

  private final TarInput input;
  private final TarTree extraction;
  private final Records global = new Records();

  /** The entry being read or, between entries, the last one. */
  private byte @Nullable [] path;

  private boolean insideEntry;

  private TarReader(TarInput input, Metadata implied) {
    this.input = input;
    this.extraction = new TarTree(implied);
  }

  /**
   * Reads a whole archive, or fails with a message that names the entry.
   *
   * @param implied for directories that have no entry
   */
  public static Node.Directory read(TarInput input, Metadata implied, Progress progress)
      throws IOException {
    TarReader reader = new TarReader(input, implied);
    try {
      while (reader.readEntry()) {
        progress.set(input.positionBytes());
      }
      input.finish();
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

  /** False at the end mark. */
  private boolean readEntry() throws IOException {
    Records records = global.copy();
    for (int extensions = 0; extensions <= MAX_EXTENSIONS; extensions++) {
      byte[] block = input.read(Header.BYTES);
      if (extensions == 0 && Header.isEndMark(block)) {
        return false;
      }
      require(Header.isValid(block), "a header has the wrong checksum");
      Header header = new Header(block);
      switch (header.type()) {
        case 'L' -> records.put("path", text(extension(header)));
        case 'K' -> records.put("linkpath", text(extension(header)));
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
    byte[] name = records.bytes("GNU.sparse.name", records.bytes("path", header.path()));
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
    Metadata metadata = metadata(header, records);
    byte[] link = records.bytes("linkpath", header.linkPath());
    return switch (header.type()) {
      case '0', '\0', '7', 'S' ->
          slashed
              ? new Node.Directory(metadata)
              : new Node.Regular(metadata, SparseMap.read(input, header, records, storedBytes));
      case '1' -> extraction.find(link);
      case '2' -> {
        require(
            link.length > 0 && link.length <= FileSystem.MAX_SYMLINK_BYTES && !Names.hasNul(link),
            "its target is empty, too long or holds a NUL");
        yield new Node.Symlink(metadata, link);
      }
      case '3' -> new Node.Special(metadata, FileType.CHARACTER_DEVICE, device(header, records));
      case '4' -> new Node.Special(metadata, FileType.BLOCK_DEVICE, device(header, records));
      case '5', 'D' -> new Node.Directory(metadata);
      case '6' -> new Node.Special(metadata, FileType.FIFO, 0);
      default -> throw new IOException("its type, '" + header.type() + "', is not supported");
    };
  }

  private static Metadata metadata(Header header, Records records) throws IOException {
    Timestamp modified = records.time("mtime", new Timestamp(header.number(Field.MTIME), 0));
    return new Metadata(
        header.type() == '2'
            ? Inode.ACCESS_BITS
            : (int) header.number(Field.MODE) & Inode.PERMISSION_BITS,
        (int) id(records.number("uid", header.number(Field.UID))),
        (int) id(records.number("gid", header.number(Field.GID))),
        records.time("atime", modified),
        modified,
        PaxAttributes.of(records));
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

  private static long id(long value) throws IOException {
    require(value >= 0 && value <= Accounts.MAX_ID, "its owner or group is out of range");
    return value;
  }

  private static byte[] text(byte[] bytes) {
    return BytePaths.untilNul(bytes, 0, bytes.length);
  }

  private static void require(boolean holds, String otherwise) throws IOException {
    if (!holds) {
      throw new IOException(otherwise);
    }
  }
}
