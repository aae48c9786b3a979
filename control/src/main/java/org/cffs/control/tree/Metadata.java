package org.cffs.control.tree;

import java.util.Arrays;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.cffs.api.Caller;
import org.cffs.api.Timestamp;

/**
 * What every kind of file has.
 *
 * @param attributes extended attributes by name
 */
public record Metadata(
    int permissions,
    int uid,
    int gid,
    Timestamp accessed,
    Timestamp modified,
    NavigableMap<byte[], byte[]> attributes) {

  public Metadata ownedBy(Caller owner) {
    return new Metadata(permissions, owner.uid(), owner.gid(), accessed, modified, attributes);
  }

  /** An empty map in the order of its names' bytes, which does not depend on the host. */
  public static <T> NavigableMap<byte[], T> byName() {
    return new TreeMap<>(Arrays::compareUnsigned);
  }
}
