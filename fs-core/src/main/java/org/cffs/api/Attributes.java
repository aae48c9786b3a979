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
    SET,
    CREATE,
    REPLACE
  }

  byte @Nullable [] get(long inode, byte[] name);

  List<byte[]> list(long inode);

  /** Setting the access ACL updates the permissions, and one that says no more is not stored. */
  void set(Caller caller, long inode, byte[] name, byte[] value, Mode mode);

  void remove(long inode, byte[] name);
}
