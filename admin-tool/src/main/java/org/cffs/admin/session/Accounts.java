package org.cffs.admin.session;

import jnr.ffi.Pointer;
import org.cffs.api.Quotas.Kind;
import org.cffs.cli.Errors;
import org.cffs.cli.UsageException;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/** The host's names for users and groups, for one thread. */
public final class Accounts {
  private static final Database LIBC = Os.bind(Database.class);
  private static final long MAX_ID = 0xFFFF_FFFEL;

  /** Both structures begin with the name and the password, which the number follows. */
  public interface Database {
    @Nullable Pointer getpwnam(String name);

    @Nullable Pointer getgrnam(String name);

    @Nullable Pointer getpwuid(int uid);

    @Nullable Pointer getgrgid(int gid);
  }

  private Accounts() {}

  /** The number that a name or a decimal number stands for. */
  public static int id(Kind kind, String text) {
    if (text.matches("[0-9]{1,10}") && Long.parseLong(text) <= MAX_ID) {
      return Integer.parseUnsignedInt(text);
    }
    Pointer entry = kind == Kind.USER ? LIBC.getpwnam(text) : LIBC.getgrnam(text);
    if (entry == null) {
      String noun = kind == Kind.USER ? "user" : "group";
      throw new UsageException("there is no " + noun + " '" + text + "'; give a name or a number");
    }
    return entry.getInt(2L * entry.getRuntime().addressSize());
  }

  /** Null if the host has no name for the number. */
  public static @Nullable String name(Kind kind, int id) {
    Pointer entry = kind == Kind.USER ? LIBC.getpwuid(id) : LIBC.getgrgid(id);
    return entry == null ? null : Errors.oneLine(entry.getPointer(0).getString(0));
  }
}
