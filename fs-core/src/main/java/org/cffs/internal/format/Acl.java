package org.cffs.internal.format;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A POSIX access control list in Linux's attribute encoding: version 2, then entries of a tag,
 * permissions and an id. It changes the array that it is given.
 */
public final class Acl {
  public static final String ACCESS = "system.posix_acl_access";
  public static final String DEFAULT = "system.posix_acl_default";

  public static final int OWNER = 0x01;
  public static final int USER = 0x02;
  public static final int OWNING_GROUP = 0x04;
  public static final int GROUP = 0x08;
  public static final int MASK = 0x10;
  public static final int OTHER = 0x20;

  private static final int VERSION = 2;
  private static final int HEADER_BYTES = 4;
  private static final int ENTRY_BYTES = 8;
  private static final int PERMISSIONS = 2;
  private static final int ID = 4;
  private static final int REQUIRED = OWNER | OWNING_GROUP | OTHER;

  /** The id is -1 unless the tag is {@link #USER} or {@link #GROUP}. */
  public record Entry(int tag, int id, int permissions) {}

  private final Block value;

  /** A view of a value that {@link #isValid} accepts. */
  public Acl(byte[] value) {
    this.value = new Block(value);
  }

  /** The value that holds these entries, sorted as Linux sorts them. */
  public static byte[] encode(List<Entry> entries) {
    List<Entry> sorted = new ArrayList<>(entries);
    sorted.sort(
        Comparator.comparingInt(Entry::tag).thenComparing(Entry::id, Integer::compareUnsigned));
    Block value = new Block(new byte[HEADER_BYTES + ENTRY_BYTES * sorted.size()]);
    value.putInt(0, VERSION);
    int at = HEADER_BYTES;
    for (Entry entry : sorted) {
      value.putShort(at, entry.tag);
      value.putShort(at + PERMISSIONS, entry.permissions);
      value.putInt(at + ID, entry.id);
      at += ENTRY_BYTES;
    }
    return value.bytes();
  }

  public static boolean isAclName(String name) {
    return name.equals(ACCESS) || name.equals(DEFAULT);
  }

  /** Whether the value has no entries, which asks for the list to be removed. */
  public static boolean isEmpty(byte[] bytes) {
    return bytes.length == 0
        || (bytes.length == HEADER_BYTES && new Block(bytes).getInt(0) == VERSION);
  }

  public static boolean isValid(byte[] bytes) {
    Block value = new Block(bytes);
    if (bytes.length % ENTRY_BYTES != HEADER_BYTES || value.getInt(0) != VERSION) {
      return false;
    }
    int seen = 0;
    int previous = 0;
    for (int at = HEADER_BYTES; at < bytes.length; at += ENTRY_BYTES) {
      int tag = value.getShort(at);
      boolean inOrder = tag > previous || (tag == previous && (tag == USER || tag == GROUP));
      if (Integer.bitCount(tag) != 1
          || tag > OTHER
          || !inOrder
          || value.getShort(at + PERMISSIONS) > 7) {
        return false;
      }
      seen |= tag;
      previous = tag;
    }
    return (seen & REQUIRED) == REQUIRED && ((seen & (USER | GROUP)) == 0 || (seen & MASK) != 0);
  }

  public List<Entry> entries() {
    List<Entry> entries = new ArrayList<>();
    for (int at = HEADER_BYTES; at + ENTRY_BYTES <= value.size(); at += ENTRY_BYTES) {
      entries.add(
          new Entry(value.getShort(at), value.getInt(at + ID), value.getShort(at + PERMISSIONS)));
    }
    return entries;
  }

  /** Whether it says no more than the nine permission bits can. */
  public boolean isMinimal() {
    return find(MASK) < 0;
  }

  /** The nine permission bits that it stands for. */
  public int permissions() {
    return value.getShort(find(OWNER)) << 6
        | value.getShort(groupClass()) << 3
        | value.getShort(find(OTHER));
  }

  public void setPermissions(int permissions) {
    value.putShort(find(OWNER), permissions >> 6 & 7);
    value.putShort(groupClass(), permissions >> 3 & 7);
    value.putShort(find(OTHER), permissions & 7);
  }

  private int groupClass() {
    return find(isMinimal() ? OWNING_GROUP : MASK);
  }

  /** The offset of the permissions of the entry with this tag, or -1. */
  private int find(int tag) {
    for (int at = HEADER_BYTES; at < value.size(); at += ENTRY_BYTES) {
      if (value.getShort(at) == tag) {
        return at + PERMISSIONS;
      }
    }
    return -1;
  }
}
