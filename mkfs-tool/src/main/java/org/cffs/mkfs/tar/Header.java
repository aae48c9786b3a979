package org.cffs.mkfs.tar;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.commons.compress.archivers.tar.TarUtils;
import org.cffs.mkfs.tree.BytePaths;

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
  private static final int TYPE = 156;
  private static final int LINK = 157;
  private static final int MAGIC = 257;
  private static final int PREFIX = 345;
  private static final int PREFIX_BYTES = 155;
  private static final byte[] POSIX = "ustar\0".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] ZEROS = new byte[BYTES];

  private final byte[] block;

  Header(byte[] block) {
    this.block = block;
  }

  static boolean isValid(byte[] block) {
    try {
      return block.length == BYTES && TarUtils.verifyCheckSum(block);
    } catch (IllegalArgumentException notOctal) {
      return false;
    }
  }

  static boolean isEndMark(byte[] block) {
    return Arrays.equals(block, ZEROS);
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
    try {
      return TarUtils.parseOctalOrBinary(block, offset, length);
    } catch (IllegalArgumentException e) {
      throw new IOException("its header holds a malformed number", e);
    }
  }

  boolean isSet(int offset) {
    return block[offset] != 0;
  }
}
