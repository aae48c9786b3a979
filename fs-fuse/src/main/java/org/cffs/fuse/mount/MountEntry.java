package org.cffs.fuse.mount;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.cffs.cli.MountTable;
import org.cffs.internal.device.Backing;
import org.jspecify.annotations.Nullable;

/** A row of the mount table, and where it stands among the others. */
record MountEntry(MountTable.Row row) {
  /** In the order of mounting. */
  static List<MountEntry> all() {
    List<MountEntry> entries = new ArrayList<>();
    for (MountTable.Row row : MountTable.read()) {
      entries.add(new MountEntry(row));
    }
    return entries;
  }

  /** What is mounted on top at that directory if it is C-FFS, or else null. */
  static @Nullable MountEntry cffsAt(String directory) {
    MountEntry top = null;
    for (MountEntry entry : all()) {
      if (entry.directory().equals(directory)) {
        top = entry;
      }
    }
    return top != null && top.row.isCffs() ? top : null;
  }

  String directory() {
    return MountTable.decode(row.directory());
  }

  String source() {
    return MountTable.decode(row.source());
  }

  /** True for a bind mount too. */
  boolean isSameMount(MountEntry other) {
    return row.device() == other.row.device() && row.source().equals(other.row.source());
  }

  /** Whether that is the source, or the file behind the loop device that is the source. */
  boolean isFrom(Path path) {
    Backing backing = loopBacking();
    return source().equals(path.toString()) || (backing != null && backing.path().equals(path));
  }

  @Nullable Backing loopBacking() {
    List<Backing> behind =
        isBlockMount() && source().matches("/dev/loop[0-9]+")
            ? Backing.behind(row.device())
            : List.of();
    return behind.isEmpty() ? null : behind.get(0);
  }

  boolean isCffsOnTop() {
    return equals(cffsAt(directory()));
  }

  boolean isBlockMount() {
    return row.isBlockMount();
  }
}
