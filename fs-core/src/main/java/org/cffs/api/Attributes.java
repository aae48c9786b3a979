package org.cffs.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Extended attributes in {@code user.}, {@code trusted.} and {@code security.}, the two POSIX ACLs
 * in the kernel's encoding, and the unlisted {@code cffs.place} and {@code cffs.key}. All of an
 * inode's attributes must fit in one block, or ENOSPC results.
 */
public interface Attributes {
  /** Whether the attribute may, or must, exist already. */
  enum Mode {
    /** Either. */
    SET,
    /** EEXIST if it does. */
    CREATE,
    /** ENODATA if it does not. */
    REPLACE
  }

  /**
   * The value, or null. Here as in the other calls, a name in no known namespace gives EOPNOTSUPP,
   * and one that is empty or over 255 bytes ERANGE.
   */
  byte @Nullable [] get(long inode, byte[] name);

  /** The names, each with its namespace. */
  List<byte[]> list(long inode);

  /**
   * Setting the access ACL updates the permission bits, and the ACL is not stored if those bits
   * express all of it. {@code mode} is ignored for ACLs. Setting {@code cffs.place} works in steps,
   * as {@link Layout#place} does.
   */
  void set(Caller caller, long inode, byte[] name, byte[] value, Mode mode);

  /** ENODATA if there is none, unless it is an ACL. */
  void remove(long inode, byte[] name);
}
