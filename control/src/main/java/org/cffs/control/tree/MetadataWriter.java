package org.cffs.control.tree;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Gives a new file its owner, mode, times and attributes. An ordinary user gets no more than system
 * calls would allow: the files stay that user's, in one of that user's groups.
 */
final class MetadataWriter {
  private static final Set<Errno> INVALID =
      Set.of(Errno.EINVAL, Errno.ERANGE, Errno.EACCES, Errno.EPERM);

  private final FileSystem fs;
  private final TreeWriter.Rules rules;
  private final Caller caller;
  private final Warnings warnings;

  MetadataWriter(FileSystem fs, TreeWriter.Rules rules, Warnings warnings) {
    this.fs = fs;
    this.rules = rules;
    this.caller = rules.caller();
    this.warnings = warnings;
  }

  /** A new owner drops capabilities and an attribute moves the change time, hence the order. */
  void write(long inode, Metadata metadata, Supplier<String> path) throws IOException {
    fs.change(caller, inode, withOwner(times(metadata), metadata));
    if (metadata.attributes().isEmpty()) {
      return;
    }
    for (Map.Entry<byte[], byte[]> attribute : metadata.attributes().entrySet()) {
      String refusal = offer(inode, attribute.getKey(), attribute.getValue());
      if (refusal != null) {
        String problem = "attribute " + Printable.escape(attribute.getKey()) + ": " + refusal;
        if (!rules.lenient()) {
          throw new IOException(problem);
        }
        warnings.add(path.get() + ": leaving out the " + problem);
      }
    }
    fs.change(caller, inode, times(metadata));
  }

  /**
   * Sets an attribute, or warns that its whole namespace is left out. Returns why this one value
   * cannot be stored, or null.
   */
  private @Nullable String offer(long inode, byte[] name, byte[] value) {
    String text = new String(name, ISO_8859_1);
    if (!rules.isRoot() && (text.startsWith("trusted.") || text.startsWith("security."))) {
      return leaveOut(name, "only root can set");
    }
    try {
      if (!text.startsWith("cffs.")) {
        fs.attributes().set(caller, inode, name, value, Attributes.Mode.SET);
        return null;
      }
    } catch (FsException e) {
      if (e.errno() == Errno.E2BIG || (e.errno() == Errno.ENOSPC && !fits(inode, text, value))) {
        return "a file's attributes must fit in one block; try a larger -b with mkfs.cffs";
      }
      if (INVALID.contains(e.errno())) {
        return e.errno().description();
      }
      if (e.errno() != Errno.EOPNOTSUPP) {
        throw e;
      }
    }
    return leaveOut(name, "C-FFS does not store");
  }

  private @Nullable String leaveOut(byte[] name, String which) {
    warnings.add("leaving out the attribute " + Printable.escape(name) + ", which " + which);
    return null;
  }

  /** Tells an attribute that is too large from a full disk, since both give ENOSPC. */
  private boolean fits(long inode, String name, byte[] value) {
    SortedMap<String, byte[]> all = new TreeMap<>(Map.of(name, value));
    for (byte[] other : fs.attributes().list(inode)) {
      all.put(new String(other, ISO_8859_1), fs.attributes().get(inode, other));
    }
    return AttributeBlock.storedBytes(all) <= fs.volume().blockBytes() - Block.HEADER_BYTES;
  }

  private Change withOwner(Change change, Metadata metadata) {
    int permissions = metadata.permissions();
    boolean keepsUser = rules.isRoot() || metadata.uid() == caller.uid();
    boolean keepsGroup = rules.isRoot() || rules.groups().contains(metadata.gid());
    if (keepsUser) {
      change.uid(metadata.uid());
    } else {
      permissions &= ~Inode.SET_UID;
    }
    if (keepsGroup) {
      change.gid(metadata.gid());
    } else {
      permissions &= ~Inode.SET_GID;
    }
    if (!keepsUser || !keepsGroup) {
      warnings.add("files of other users or groups become yours; only root can keep their owners");
    }
    return change.permissions(permissions);
  }

  private Change times(Metadata metadata) {
    Timestamp latest = rules.latest();
    if (latest == null) {
      return new Change().accessed(metadata.accessed()).modified(metadata.modified());
    }
    Timestamp time = metadata.modified().compareTo(latest) < 0 ? metadata.modified() : latest;
    return new Change().accessed(time).modified(time).changed(time).born(time);
  }
}
