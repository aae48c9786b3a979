package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import java.util.Arrays;
import org.cffs.api.FileType;

/** A record in a directory block. An entry holds its inode, or else a link to it. */
public record DirectoryEntry(Block block, int offset, boolean embeds) {
  static final int HEADER_BYTES = 8;

  private static final int UNIT_BYTES = 8;
  private static final int KIND = 2;
  private static final int NAME_LENGTH = 3;
  private static final int HASH = 4;
  private static final int EMBEDDED_AT = HEADER_BYTES + Inode.PREFIX_BYTES;
  private static final int FREE = 0;
  private static final int EMBEDDED = 1;
  private static final int LINK = 2;

  /** The entry in which an inode is embedded. */
  public static DirectoryEntry holding(Inode embedded) {
    return new DirectoryEntry(embedded.block(), embedded.offset() - HEADER_BYTES, true);
  }

  static int length(Block block, int offset) {
    return block.getShort(offset) * UNIT_BYTES;
  }

  static boolean isFree(Block block, int offset) {
    return block.getByte(offset + KIND) == FREE;
  }

  static int hash(Block block, int offset) {
    return block.getInt(offset + HASH);
  }

  private static int slotBytes(boolean embeds) {
    return embeds ? Inode.BYTES : Inode.PREFIX_BYTES;
  }

  static int lengthFor(int nameBytes, boolean embeds) {
    return HEADER_BYTES + slotBytes(embeds) + (int) Align.up(nameBytes, UNIT_BYTES);
  }

  void makeFree(int length) {
    block.putLong(offset, length / UNIT_BYTES);
  }

  void makeNamed(byte[] name, int hash) {
    int length = lengthFor(name.length, embeds);
    block.clear(offset, length);
    block.putShort(offset, length / UNIT_BYTES);
    block.putByte(offset + KIND, LINK);
    block.putByte(offset + NAME_LENGTH, name.length);
    block.putInt(offset + HASH, hash);
    block.putBytes(nameOffset(), name, 0, name.length);
  }

  public int length() {
    return length(block, offset);
  }

  public int hash() {
    return hash(block, offset);
  }

  /** The number of the directory that it is in. */
  public long directory() {
    return block.owner();
  }

  /** Its offset in that directory. */
  public long position() {
    return block.index() * block.size() + offset;
  }

  private int nameOffset() {
    return offset + HEADER_BYTES + slotBytes(embeds);
  }

  private int nameLength() {
    return block.getByte(offset + NAME_LENGTH);
  }

  public byte[] name() {
    return block.getBytes(nameOffset(), nameLength());
  }

  boolean isNamed(byte[] name) {
    return !isFree(block, offset)
        && Arrays.equals(
            block.bytes(), nameOffset(), nameOffset() + nameLength(), name, 0, name.length);
  }

  public boolean isEmbedded() {
    return block.getByte(offset + KIND) == EMBEDDED;
  }

  /** The embedded inode. In a link, only its number, generation and type may be read. */
  public Inode inode() {
    return new Inode(block, offset + HEADER_BYTES);
  }

  /** Makes the entry hold a copy of the inode, and returns that copy. */
  public Inode embed(Inode source) {
    block.putByte(offset + KIND, EMBEDDED);
    inode().copyFrom(source);
    return inode();
  }

  /**
   * Makes the entry a link.
   *
   * @param embeddedAt the position of the entry in this directory that embeds the inode, or 0
   */
  public void link(Inode target, long embeddedAt) {
    long number = target.number();
    int generation = target.generation();
    int type = target.type().bits();
    block.putByte(offset + KIND, LINK);
    block.clear(offset + HEADER_BYTES, slotBytes(embeds));
    inode().identify(number, generation, type);
    if (embeds) {
      block.putLong(offset + EMBEDDED_AT, embeddedAt);
    }
  }

  /** Where a link's inode is embedded. It means nothing while the external table has the inode. */
  public long embeddedAt() {
    return embeds ? block.getLong(offset + EMBEDDED_AT) : 0;
  }

  void checkLength() {
    require(length() == lengthFor(nameLength(), embeds), "an entry's length is wrong");
  }

  /** Checks the name and the inode or link. */
  public void check(Superblock superblock) {
    require(Names.isStorable(block.bytes(), nameOffset(), nameLength()), "a name is not allowed");
    require(hash() == superblock.hash(name()), "a name's hash is wrong");
    Inode inode = inode();
    require(
        inode.number() >= Tables.FIRST_INODE
            && inode.number() <= Tables.MAX_INODE
            && inode.number() != directory()
            && FileType.of(inode.mode()) != null,
        "an entry's inode number or type is impossible");
    if (isEmbedded()) {
      require(embeds, "an entry holds an inode, but has no room for one");
      inode.check(superblock);
      require(
          inode.parent() == directory() && inode.names() > 0,
          "an inode is not in the directory that it names");
    } else {
      require(block.getByte(offset + KIND) == LINK, "an entry's kind is unknown");
      require(
          embeddedAt() >= 0 && embeddedAt() < DirectoryBlock.MAX_DIRECTORY_BYTES,
          "a link is out of range");
    }
  }
}
