package org.cffs.fuse.transport;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * What to mount where. Both paths are absolute and hold no symlink.
 *
 * @param offsetBytes where the file system starts in the source
 */
public record MountSpec(Path source, long offsetBytes, Path directory, Set<MountFlag> flags) {
  /** The mount table shows the type as {@code fuse.cffs} or {@code fuseblk.cffs}. */
  public static final String SUBTYPE = "cffs";

  public boolean has(MountFlag flag) {
    return flags.contains(flag);
  }

  /** The argument of {@code -o} for fusermount and libfuse. */
  public String fuseOptions() {
    List<String> options = new ArrayList<>(List.of("default_permissions", "subtype=" + SUBTYPE));
    options.add("fsname=" + source.toString().replace("\\", "\\\\").replace(",", "\\,"));
    for (MountFlag flag : flags) {
      // They do not know these two, which the daemon sees to itself.
      if (flag != MountFlag.STRICT_ACCESS_TIMES && flag != MountFlag.NO_IDMAP) {
        options.add(flag.option());
      }
    }
    if (!has(MountFlag.NO_SUID)) {
      options.add("suid");
    }
    if (!has(MountFlag.NO_DEVICES)) {
      options.add("dev");
    }
    return String.join(",", options);
  }
}
