package org.cffs.nio;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.cffs.api.Stat;

/** Evaluates a POSIX access ACL, in the kernel's encoding, as acl(5) describes. */
final class AccessList {
  static final String ATTRIBUTE = "system.posix_acl_access";

  private static final int HEADER_BYTES = 4;
  private static final int ENTRY_BYTES = 8;
  private static final int NAMED_USER = 0x02;
  private static final int OWNING_GROUP = 0x04;
  private static final int NAMED_GROUP = 0x08;

  private AccessList() {}

  /** For a user who does not own the file. The mode repeats the mask and the entry for others. */
  static boolean grants(byte[] acl, Stat file, ProcessUser user, int wanted) {
    ByteBuffer entries = ByteBuffer.wrap(acl).order(ByteOrder.LITTLE_ENDIAN);
    int mask = file.permissions() >> 3;
    boolean isMember = false;
    for (int at = HEADER_BYTES; at + ENTRY_BYTES <= acl.length; at += ENTRY_BYTES) {
      int tag = entries.getShort(at);
      boolean suffices = (entries.getShort(at + 2) & mask & wanted) == wanted;
      int id = tag == OWNING_GROUP ? file.gid() : entries.getInt(at + 4);
      if (tag == NAMED_USER && id == user.caller().uid()) {
        return suffices;
      }
      if ((tag == OWNING_GROUP || tag == NAMED_GROUP) && user.isIn(id)) {
        if (suffices) {
          return true;
        }
        isMember = true;
      }
    }
    return !isMember && (file.permissions() & wanted) == wanted;
  }
}
