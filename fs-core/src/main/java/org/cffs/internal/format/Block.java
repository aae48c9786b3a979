package org.cffs.internal.format;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** A metadata block: little-endian bytes under a header that identifies and checksums them. */
public class Block {
  public static final int HEADER_BYTES = 64;

  private static final int MAGIC = 0;
  private static final int CHECKSUM = 4;
  private static final int ADDRESS = 8;
  private static final int OWNER = 16;
  private static final int GENERATION = 24;
  private static final int COUNT = 28;
  private static final int INDEX = 32;
  private static final int COMMIT = 40;
  private static final byte[] RELEASED = {};

  /**
   * A plain array, since a ByteBuffer costs several calls for each number until the JIT has
   * compiled them.
   */
  private byte[] bytes;

  public Block(byte[] bytes) {
    this.bytes = bytes;
  }

  /** An empty block with this identity. */
  public static Block blank(int blockBytes, BlockId id) {
    Block block = new Block(new byte[blockBytes]);
    block.putInt(MAGIC, id.kind().magic());
    block.putLong(OWNER, id.owner());
    block.putInt(GENERATION, id.generation());
    block.putLong(INDEX, id.index());
    return block;
  }

  /** The CRC32C of the seed's four bytes followed by a range. */
  public static int checksum(int seed, byte[] bytes, int from, int length) {
    CRC32C crc = seededChecksum(seed);
    crc.update(bytes, from, length);
    return (int) crc.getValue();
  }

  /** Likewise, of all that remains in a buffer. */
  public static int checksum(int seed, ByteBuffer bytes) {
    CRC32C crc = seededChecksum(seed);
    crc.update(bytes);
    return (int) crc.getValue();
  }

  /** A checksum that has taken in the seed, and nothing else yet. */
  static CRC32C seededChecksum(int seed) {
    CRC32C crc = new CRC32C();
    crc.update(
        new byte[] {(byte) seed, (byte) (seed >> 8), (byte) (seed >> 16), (byte) (seed >> 24)});
    return crc;
  }

  /** Called before any of the bytes change. */
  protected void beforeChange(int offset, int length) {}

  /** Lets go of the bytes, so that a view that outlives the block holds no memory. */
  protected final void release() {
    bytes = RELEASED;
  }

  /** The bytes themselves. Change them only through this class. */
  public final byte[] bytes() {
    return bytes;
  }

  public final int size() {
    return bytes.length;
  }

  public final long address() {
    return getLong(ADDRESS);
  }

  public final long owner() {
    return getLong(OWNER);
  }

  public final int generation() {
    return getInt(GENERATION);
  }

  public final long index() {
    return getLong(INDEX);
  }

  /** The number of the commit that wrote it. */
  public final long commit() {
    return getLong(COMMIT);
  }

  /** How many records are in use. */
  public final int count() {
    return getInt(COUNT);
  }

  public final void addCount(int delta) {
    putInt(COUNT, count() + delta);
  }

  public final boolean is(BlockKind kind) {
    return getInt(MAGIC) == kind.magic();
  }

  public final boolean is(BlockId id) {
    return is(id.kind())
        && owner() == id.owner()
        && generation() == id.generation()
        && index() == id.index();
  }

  /** A copy of the bytes, ready to be written at this address. */
  public final byte[] sealed(int seed, long address, long commit) {
    Block copy = new Block(bytes().clone());
    copy.putLong(ADDRESS, address);
    copy.putLong(COMMIT, commit);
    copy.putInt(CHECKSUM, copy.expectedChecksum(seed));
    return copy.bytes();
  }

  public final boolean hasValidChecksum(int seed) {
    return getInt(CHECKSUM) == expectedChecksum(seed);
  }

  private int expectedChecksum(int seed) {
    return checksum(seed, bytes(), ADDRESS, size() - ADDRESS) ^ getInt(MAGIC);
  }

  /** Checks that this is the intact block that was meant to be at the address. */
  final void checkHeader(int seed, long address, BlockId id) {
    DamageException.require(hasValidChecksum(seed), "its checksum is wrong");
    DamageException.require(address() == address, "it belongs at another address");
    DamageException.require(is(id), "it is another kind of block, or has another owner");
  }

  public final int getByte(int offset) {
    return bytes[offset] & 0xff;
  }

  final int getShort(int offset) {
    return (bytes[offset] & 0xff) | (bytes[offset + 1] & 0xff) << 8;
  }

  public final int getInt(int offset) {
    byte[] from = bytes;
    return (from[offset] & 0xff)
        | (from[offset + 1] & 0xff) << 8
        | (from[offset + 2] & 0xff) << 16
        | from[offset + 3] << 24;
  }

  final long getUnsignedInt(int offset) {
    return getInt(offset) & 0xffff_ffffL;
  }

  public final long getLong(int offset) {
    return getUnsignedInt(offset) | (long) getInt(offset + Integer.BYTES) << 32;
  }

  public final byte[] getBytes(int offset, int length) {
    return Arrays.copyOfRange(bytes(), offset, offset + length);
  }

  public final boolean isZero(int offset, int length) {
    // Every byte equals the next one. This is far quicker than a loop until that is optimised.
    int last = offset + length - 1;
    return length == 0
        || (bytes[offset] == 0 && Arrays.equals(bytes, offset, last, bytes, offset + 1, last + 1));
  }

  public final void putByte(int offset, int value) {
    beforeChange(offset, Byte.BYTES);
    bytes[offset] = (byte) value;
  }

  final void putShort(int offset, int value) {
    beforeChange(offset, Short.BYTES);
    bytes[offset] = (byte) value;
    bytes[offset + 1] = (byte) (value >> 8);
  }

  public final void putInt(int offset, int value) {
    beforeChange(offset, Integer.BYTES);
    store(offset, value);
  }

  public final void putLong(int offset, long value) {
    beforeChange(offset, Long.BYTES);
    store(offset, (int) value);
    store(offset + Integer.BYTES, (int) (value >> 32));
  }

  private void store(int offset, int value) {
    byte[] to = bytes;
    to[offset] = (byte) value;
    to[offset + 1] = (byte) (value >> 8);
    to[offset + 2] = (byte) (value >> 16);
    to[offset + 3] = (byte) (value >> 24);
  }

  /** Copies bytes in. The source may be this block's own bytes, and may overlap. */
  public final void putBytes(int offset, byte[] source, int from, int length) {
    beforeChange(offset, length);
    System.arraycopy(source, from, bytes(), offset, length);
  }

  public final void clear(int offset, int length) {
    beforeChange(offset, length);
    Arrays.fill(bytes(), offset, offset + length, (byte) 0);
  }
}
