package org.cffs.cli;

import java.nio.charset.StandardCharsets;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.In;
import org.cffs.api.Quotas.Kind;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/** The host's names for users and groups, for one thread. */
public final class Accounts {
  /** All ones means "nobody" to chown(2) and in an ACL. */
  public static final long MAX_ID = 0xFFFF_FFFEL;

  private static final Database LIBC = Os.bind(Database.class);

  /** Public only so that it can be bound. Both structures hold a name, a password and a number. */
  public interface Database {
    @Nullable Pointer getpwnam(@In byte[] name);

    @Nullable Pointer getgrnam(@In byte[] name);

    @Nullable Pointer getpwuid(int uid);

    @Nullable Pointer getgrgid(int gid);
  }

  private Accounts() {}

  /** The number that a name or a decimal number stands for, or null if the host knows none. */
  public static @Nullable Integer id(Kind kind, byte[] name) {
    String text = new String(name, StandardCharsets.ISO_8859_1);
    if (text.matches("[0-9]{1,10}") && Long.parseLong(text) <= MAX_ID) {
      return Integer.parseUnsignedInt(text);
    }
    Pointer entry =
        kind == Kind.USER ? LIBC.getpwnam(Os.cString(name)) : LIBC.getgrnam(Os.cString(name));
    return entry == null ? null : entry.getInt(2L * entry.getRuntime().addressSize());
  }

  /** Null if the host has no name for the number. */
  public static @Nullable String name(Kind kind, int id) {
    Pointer entry = kind == Kind.USER ? LIBC.getpwuid(id) : LIBC.getgrgid(id);
    return entry == null ? null : Errors.oneLine(entry.getPointer(0).getString(0));
  }
}
