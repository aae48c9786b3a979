package org.cffs.mkfs.tar;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.In;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/** Turns an ACL's text, such as "user::rw-,user:7:r--,...", into Linux's attribute encoding. */
public final class AclText {
  private static final Pattern ENTRY =
      Pattern.compile("(user|group|mask|other|[ugmo]):(?:([^:]*):)?([rwx-]{1,3})(?::(\\d{1,10}))?");
  private static final int VERSION = 2;
  private static final long NO_ID = 0xFFFFFFFFL;

  /** Where both struct passwd and struct group have their number. */
  private static final int ID_OFFSET = 16;

  /** Public only so that it can be bound. */
  public interface Accounts {
    @Nullable Pointer getpwnam(@In byte[] name);

    @Nullable Pointer getgrnam(@In byte[] name);
  }

  private static final Accounts ACCOUNTS = Os.bind(Accounts.class);

  private record Entry(int tag, long id, int permissions) {}

  private AclText() {}

  static byte[] encode(String text) throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (String part : text.replaceAll("#.*", "").split("[,\n]", -1)) {
      if (!part.isBlank()) {
        entries.add(entry(part.strip()));
      }
    }
    entries.sort(Comparator.comparingInt(Entry::tag).thenComparingLong(Entry::id));
    ByteBuffer value = ByteBuffer.allocate(4 + 8 * entries.size()).order(ByteOrder.LITTLE_ENDIAN);
    value.putInt(VERSION);
    for (Entry entry : entries) {
      value.putShort((short) entry.tag).putShort((short) entry.permissions).putInt((int) entry.id);
    }
    return value.array();
  }

  private static Entry entry(String text) throws IOException {
    Matcher entry = ENTRY.matcher(text);
    if (!entry.matches()) {
      throw new IOException("its ACL is malformed");
    }
    char kind = text.charAt(0);
    boolean named = entry.group(2) != null && !entry.group(2).isEmpty();
    int tag =
        switch (kind) {
          case 'u' -> named ? 0x02 : 0x01;
          case 'g' -> named ? 0x08 : 0x04;
          case 'm' -> 0x10;
          default -> 0x20;
        };
    int permissions = 0;
    for (int bit = 0; bit < 3; bit++) {
      permissions |= entry.group(3).indexOf("xwr".charAt(bit)) < 0 ? 0 : 1 << bit;
    }
    String who = entry.group(4) != null ? entry.group(4) : entry.group(2);
    return new Entry(tag, named ? id(kind, who) : NO_ID, permissions);
  }

  private static long id(char kind, String who) throws IOException {
    if (who.matches("\\d{1,10}") && Long.parseLong(who) < NO_ID) {
      return Long.parseLong(who);
    }
    byte[] name = Os.cString(who.getBytes(StandardCharsets.ISO_8859_1));
    Pointer account = kind == 'u' ? ACCOUNTS.getpwnam(name) : ACCOUNTS.getgrnam(name);
    if (account == null) {
      throw new IOException(
          "its ACL names '" + who + "', who is unknown here; archive it with --xattrs as well");
    }
    return Integer.toUnsignedLong(account.getInt(ID_OFFSET));
  }
}
