package org.cffs.control.tree;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.StringJoiner;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Align;
import org.cffs.internal.os.DeviceNumbers;

/**
 * Writes the bytes of a pax archive, with GNU's records for holes and star's for attributes and
 * ACLs. Owners are given by number only. In its strings each char stands for a byte.
 */
final class PaxWriter {
  private static final int BLOCK_BYTES = 512;

  /** What tar writes to a tape at once. Archives are padded to a multiple of it. */
  private static final int RECORD_BYTES = 20 * BLOCK_BYTES;

  private static final int NAME_BYTES = 100;
  private static final long MAX_SHORT_NUMBER = 07777777;
  private static final long MAX_LONG_NUMBER = 077777777777L;
  private static final byte[] ZEROS = new byte[RECORD_BYTES];

  private final OutputStream out;
  private final StringBuilder records = new StringBuilder();
  private long writtenBytes;

  PaxWriter(OutputStream out) {
    this.out = out;
  }

  long writtenBytes() {
    return writtenBytes;
  }

  /** Adds an extended attribute to the next entry. */
  void attribute(String name, byte[] value) {
    if (Acl.isAclName(name)) {
      record(name.equals(Acl.ACCESS) ? "SCHILY.acl.access" : "SCHILY.acl.default", aclText(value));
    }
    record(
        "SCHILY.xattr." + name.replace("%", "%25").replace("=", "%3D"),
        new String(value, ISO_8859_1));
  }

  /** Anything but a regular file or a socket. The target is empty unless it is a symlink. */
  void contentless(String path, Stat stat, String target) throws IOException {
    char type =
        switch (stat.type()) {
          case SYMLINK -> '2';
          case CHARACTER_DEVICE -> '3';
          case BLOCK_DEVICE -> '4';
          case DIRECTORY -> '5';
          case FIFO -> '6';
          default -> throw new IllegalArgumentException(stat.type().name());
        };
    entry(path, stat, type, 0, target);
  }

  void hardLink(String path, Stat stat, String earlier) throws IOException {
    entry(path, stat, '1', 0, earlier);
  }

  /**
   * Begins a regular file. The bytes of all its runs must follow, and then {@link #endContent}.
   *
   * @param runs the offset and the length of each run of data
   */
  void regular(String path, Stat stat, LongList runs) throws IOException {
    long dataBytes = 0;
    for (int at = 1; at < runs.size(); at += 2) {
      dataBytes += runs.getLong(at);
    }
    if (dataBytes == stat.sizeBytes()) {
      entry(path, stat, '0', dataBytes, "");
      return;
    }
    // GNU tar takes the file's size from an empty last run.
    StringBuilder map = new StringBuilder().append(runs.size() / 2 + 1).append('\n');
    runs.forEach((long number) -> map.append(number).append('\n'));
    map.append(stat.sizeBytes()).append("\n0\n");
    record("GNU.sparse.major", "1");
    record("GNU.sparse.minor", "0");
    record("GNU.sparse.name", path);
    record("GNU.sparse.realsize", Long.toString(stat.sizeBytes()));
    // A reader that does not know these records must not take the packed runs for the file.
    long mapBytes = Align.up(map.length(), BLOCK_BYTES);
    entry("./GNUSparseFile.0/" + stat.inode(), stat, '0', mapBytes + dataBytes, "");
    padded(map.toString());
  }

  void content(byte[] bytes, int lengthBytes) throws IOException {
    out.write(bytes, 0, lengthBytes);
    writtenBytes += lengthBytes;
  }

  void endContent() throws IOException {
    content(ZEROS, Math.floorMod(-writtenBytes, BLOCK_BYTES));
  }

  void endArchive() throws IOException {
    content(ZEROS, 2 * BLOCK_BYTES);
    content(ZEROS, Math.floorMod(-writtenBytes, RECORD_BYTES));
    out.flush();
  }

  private void entry(String path, Stat stat, char type, long sizeBytes, String target)
      throws IOException {
    byte[] header = header(type, fit("size", sizeBytes, MAX_LONG_NUMBER));
    text(header, 0, fit("path", path));
    octal(header, 100, 8, stat.permissions());
    octal(header, 108, 8, fit("uid", Integer.toUnsignedLong(stat.uid()), MAX_SHORT_NUMBER));
    octal(header, 116, 8, fit("gid", Integer.toUnsignedLong(stat.gid()), MAX_SHORT_NUMBER));
    octal(header, 136, 12, fit(stat.modified()));
    text(header, 157, fit("linkpath", target));
    octal(header, 329, 8, DeviceNumbers.major(stat.device()));
    octal(header, 337, 8, DeviceNumbers.minor(stat.device()));
    if (records.length() > 0) {
      byte[] extension = header('x', records.length());
      text(extension, 0, "./PaxHeaders/entry");
      seal(extension);
      padded(records.toString());
      records.setLength(0);
    }
    seal(header);
  }

  private static byte[] header(char type, long sizeBytes) {
    byte[] header = new byte[BLOCK_BYTES];
    octal(header, 100, 8, 0600);
    octal(header, 124, 12, sizeBytes);
    header[156] = (byte) type;
    text(header, 257, "ustar\0" + "00");
    return header;
  }

  /** Adds the checksum, which is taken with blanks in its own place, and writes the header. */
  private void seal(byte[] header) throws IOException {
    Arrays.fill(header, 148, 156, (byte) ' ');
    int sum = 0;
    for (byte value : header) {
      sum += Byte.toUnsignedInt(value);
    }
    octal(header, 148, 7, sum);
    content(header, BLOCK_BYTES);
  }

  /**
   * Each of these returns what the header can hold, and puts the whole in a record if it is more.
   */
  private String fit(String key, String text) {
    if (text.length() <= NAME_BYTES) {
      return text;
    }
    record(key, text);
    return text.substring(0, NAME_BYTES);
  }

  private long fit(String key, long number, long most) {
    if (number > most) {
      record(key, Long.toString(number));
    }
    return Math.min(number, most);
  }

  private long fit(Timestamp time) {
    long seconds = Math.max(0, Math.min(time.seconds(), MAX_LONG_NUMBER));
    if (seconds != time.seconds() || time.nanos() != 0) {
      BigDecimal exact =
          BigDecimal.valueOf(time.seconds()).add(BigDecimal.valueOf(time.nanos(), 9));
      record("mtime", exact.toPlainString());
    }
    return seconds;
  }

  /** A record is "LENGTH KEY=VALUE\n", and its length counts its own digits. */
  private void record(String key, String value) {
    int rest = key.length() + value.length() + " =\n".length();
    int length = rest + digits(rest + digits(rest));
    records.append(length).append(' ').append(key).append('=').append(value).append('\n');
  }

  private static int digits(int number) {
    return Integer.toString(number).length();
  }

  private void padded(String text) throws IOException {
    content(text.getBytes(ISO_8859_1), text.length());
    endContent();
  }

  private static void text(byte[] header, int offset, String text) {
    System.arraycopy(text.getBytes(ISO_8859_1), 0, header, offset, text.length());
  }

  private static void octal(byte[] header, int offset, int length, long value) {
    long rest = value;
    header[offset + length - 1] = 0;
    for (int at = offset + length - 2; at >= offset; at--, rest >>= 3) {
      header[at] = (byte) ('0' + (rest & 7));
    }
  }

  private static String aclText(byte[] value) {
    StringJoiner text = new StringJoiner(",");
    for (Acl.Entry entry : new Acl(value).entries()) {
      String id = Integer.toUnsignedString(entry.id());
      String who =
          switch (entry.tag()) {
            case Acl.OWNER -> "user:";
            case Acl.USER -> "user:" + id;
            case Acl.OWNING_GROUP -> "group:";
            case Acl.GROUP -> "group:" + id;
            case Acl.MASK -> "mask:";
            default -> "other:";
          };
      int rights = entry.permissions();
      text.add(
          who
              + ((rights & 4) == 0 ? ":-" : ":r")
              + ((rights & 2) == 0 ? "-" : "w")
              + ((rights & 1) == 0 ? "-" : "x"));
    }
    return text.toString();
  }
}
