package org.cffs.reader.tar;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.cffs.control.tree.BytePaths;

/** One block of an archive, read as the header of an entry. */
final class Header {
  static final int BYTES = 512;

  /** The numeric fields. */
  enum Field {
    MODE(100, 8),
    UID(108, 8),
    GID(116, 8),
    SIZE(124, 12),
    MTIME(136, 12),
    MAJOR(329, 8),
    MINOR(337, 8),
    SPARSE_SIZE(483, 12);

    private final int offset;
    private final int length;

    Field(int offset, int length) {
      this.offset = offset;
      this.length = length;
    }
  }

  private static final int NAME_BYTES = 100;
  private static final int CHECKSUM = 148;
  private static final int TYPE = 156;
  private static final int LINK = 157;
  private static final int MAGIC = 257;
  private static final int PREFIX = 345;
  private static final int PREFIX_BYTES = 155;
  private static final byte[] POSIX = "ustar\0".getBytes(StandardCharsets.US_ASCII);
  private static final int CHECKSUM_BYTES = 8;

  private final byte[] block;

  Header(byte[] block) {
    this.block = block;
  }

  /** Some old writers summed the bytes as signed numbers. */
  static boolean isValid(byte[] block) {
    if (block.length != BYTES) {
      return false;
    }
    long unsigned = 0;
    long signed = 0;
    for (int at = 0; at < BYTES; at++) {
      byte value = at >= CHECKSUM && at < CHECKSUM + CHECKSUM_BYTES ? (byte) ' ' : block[at];
      unsigned += Byte.toUnsignedInt(value);
      signed += value;
    }
    long recorded = octal(block, CHECKSUM, CHECKSUM_BYTES);
    return recorded >= 0 && (recorded == unsigned || recorded == signed);
  }

  static boolean isZero(byte[] bytes, int count) {
    return count == 0 || (bytes[0] == 0 && Arrays.equals(bytes, 0, count - 1, bytes, 1, count));
  }

  /**
   * Reads digits as GNU tar does: one NUL and any blanks may come before them, and anything may
   * follow the NUL or blank that ends them. Returns -1 if the field is malformed.
   */
  private static long octal(byte[] block, int offset, int length) {
    int end = offset + length;
    int at = block[offset] == 0 ? offset + 1 : offset;
    while (at < end && Character.isWhitespace(block[at])) {
      at++;
    }
    long value = 0;
    for (; at < end && block[at] >= '0' && block[at] <= '7'; at++) {
      value = value * 8 + block[at] - '0';
    }
    return at == end || block[at] == 0 || Character.isWhitespace(block[at]) ? value : -1;
  }

  char type() {
    return (char) (block[TYPE] & 0xFF);
  }

  /** GNU's headers have other fields in the place of the prefix. */
  byte[] path() {
    byte[] name = BytePaths.untilNul(block, 0, NAME_BYTES);
    boolean posix = Arrays.equals(block, MAGIC, MAGIC + POSIX.length, POSIX, 0, POSIX.length);
    return posix ? BytePaths.join(BytePaths.untilNul(block, PREFIX, PREFIX_BYTES), name) : name;
  }

  byte[] linkPath() {
    return BytePaths.untilNul(block, LINK, NAME_BYTES);
  }

  long number(Field field) throws IOException {
    return number(field.offset, field.length);
  }

  long number(int offset, int length) throws IOException {
    if (block[offset] >= 0) {
      long value = octal(block, offset, length);
      if (value >= 0) {
        return value;
      }
    } else {
      // The top bit marks a big-endian number, which is negative if the next bit is set too.
      byte[] bytes = Arrays.copyOfRange(block, offset, offset + length);
      bytes[0] = (byte) ((byte) (bytes[0] << 1) >> 1);
      BigInteger value = new BigInteger(bytes);
      if (value.bitLength() < Long.SIZE) {
        return value.longValue();
      }
    }
    throw new IOException("its header holds a malformed number");
  }

  boolean isSet(int offset) {
    return block[offset] != 0;
  }
}
