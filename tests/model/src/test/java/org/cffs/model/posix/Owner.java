package org.cffs.model.posix;

import java.util.List;
import org.cffs.api.FileSystem;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;

/** A user or a group that can have a quota. */
record Owner(Kind kind, int id) {
  static List<Owner> of(int uid, int gid) {
    return List.of(new Owner(Kind.USER, uid), new Owner(Kind.GROUP, gid));
  }

  Quota quota(FileSystem fs) {
    return fs.quotas().get(kind, id);
  }
}
