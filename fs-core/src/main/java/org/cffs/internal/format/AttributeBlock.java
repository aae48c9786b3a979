package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import java.nio.charset.StandardCharsets;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * All of an inode's extended attributes, sorted by name. Inodes with equal attributes may share a
 * block, whose count says how many do; nothing else in it ever changes. Names are held here as
 * Latin-1 strings, which keeps their bytes.
 */
public record AttributeBlock(Block block) {
  public static final BlockId ID = BlockId.unowned(BlockKind.ATTRIBUTES, 0);

  /** The attribute that keeps the text of a grouping key. */
  public static final String KEY = "cffs.key";

  public static final int MAX_NAME_BYTES = 255;

  /** A name's length in one byte, and a value's in two. */
  private static final int LENGTHS_BYTES = 3;

  public static boolean fits(Geometry geometry, SortedMap<String, byte[]> attributes) {
    return storedBytes(attributes) <= geometry.payloadBytes();
  }

  /** How much of a block's payload the attributes take. */
  public static long storedBytes(SortedMap<String, byte[]> attributes) {
    long bytes = 0;
    for (var attribute : attributes.entrySet()) {
      bytes += LENGTHS_BYTES + attribute.getKey().length() + attribute.getValue().length;
    }
    return bytes;
  }

  /** A block that holds attributes which fit, and that no inode uses yet. */
  public static Block encode(Geometry geometry, SortedMap<String, byte[]> attributes) {
    Block block = Block.blank(geometry.blockBytes(), ID);
    int at = Block.HEADER_BYTES;
    for (var attribute : attributes.entrySet()) {
      byte[] name = attribute.getKey().getBytes(StandardCharsets.ISO_8859_1);
      byte[] value = attribute.getValue();
      block.putByte(at, name.length);
      block.putShort(at + 1, value.length);
      block.putBytes(at + LENGTHS_BYTES, name, 0, name.length);
      block.putBytes(at + LENGTHS_BYTES + name.length, value, 0, value.length);
      at += LENGTHS_BYTES + name.length + value.length;
    }
    return block;
  }

  /** The attributes, checked as they are read. */
  public SortedMap<String, byte[]> decode() {
    SortedMap<String, byte[]> attributes = new TreeMap<>();
    int at = Block.HEADER_BYTES;
    while (at + LENGTHS_BYTES <= block.size() && block.getByte(at) != 0) {
      int nameLength = block.getByte(at);
      int valueLength = block.getShort(at + 1);
      at += LENGTHS_BYTES;
      require(at + nameLength + valueLength <= block.size(), "an attribute runs past its block");
      String name = new String(block.bytes(), at, nameLength, StandardCharsets.ISO_8859_1);
      require(
          name.indexOf(0) < 0 && (attributes.isEmpty() || attributes.lastKey().compareTo(name) < 0),
          "an attribute's name is not allowed or is out of order");
      byte[] value = block.getBytes(at + nameLength, valueLength);
      require(!Acl.isAclName(name) || Acl.isValid(value), "an ACL is malformed");
      attributes.put(name, value);
      at += nameLength + valueLength;
    }
    return attributes;
  }

  void check() {
    require(block.count() > 0 && !decode().isEmpty(), "it is empty or has no user");
  }
}
