package org.cffs.internal.device;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.cffs.api.FileType;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/** The block devices through which a range of a target can be reached, from sysfs. */
final class DeviceNames {
  private static final Path DISKS = Path.of("/sys/block");

  /** The target, and then all that lies behind it. */
  private final List<Backing> layers = new ArrayList<>();

  private final boolean isDevice;

  DeviceNames(Path target, long offsetBytes, FileStatus status) {
    layers.add(new Backing(target, offsetBytes));
    isDevice = status.type() == FileType.BLOCK_DEVICE;
    if (isDevice) {
      for (Backing behind : Backing.behind(status.device())) {
        layers.add(new Backing(behind.path(), behind.offsetBytes() + offsetBytes));
      }
    }
  }

  boolean isDevice() {
    return isDevice;
  }

  /** What lies behind the target, and where the range starts in each. */
  List<Backing> behind() {
    return layers.subList(1, layers.size());
  }

  /** The devices that the target's own requests pass through. */
  Set<Path> own(long lengthBytes) {
    Map<Long, Path> byNumber = new HashMap<>();
    for (Backing layer : layers) {
      FileStatus status = statusOf(layer.path());
      if (status != null && status.type() == FileType.BLOCK_DEVICE) {
        Path entry = Backing.sysfsEntry(status.device());
        for (Path name : covering(entry, layer.path(), layer.offsetBytes(), lengthBytes)) {
          FileStatus named = statusOf(name);
          if (named != null) {
            byNumber.putIfAbsent(named.device(), name);
          }
        }
      }
    }
    return Set.copyOf(byNumber.values());
  }

  /**
   * The other loop devices that show some of the range.
   *
   * @param lasting leaves out those that go away with their last user
   */
  Set<Path> loops(long lengthBytes, boolean lasting) {
    Set<Path> names = new HashSet<>();
    for (Path entry : children(DISKS)) {
      Path node = Backing.node(entry);
      try {
        if (Files.exists(entry.resolve("loop"))
            && !(lasting && Backing.number(entry, "loop/autoclear") != 0)
            && layerAt(node) == null) {
          Backing backing = Backing.behindLoop(entry);
          Backing layer = layerAt(backing.path());
          long startBytes = layer == null ? 0 : layer.offsetBytes() - backing.offsetBytes();
          if (layer != null
              && overlaps(0, Backing.sectors(entry, "size"), startBytes, lengthBytes)) {
            names.addAll(covering(entry, node, startBytes, lengthBytes));
          }
        }
      } catch (IOException | IllegalArgumentException detachedMeanwhile) {
        // It no longer shows the range.
      }
    }
    return names;
  }

  private @Nullable Backing layerAt(Path path) {
    FileStatus wanted = statusOf(path);
    for (Backing layer : layers) {
      FileStatus status = statusOf(layer.path());
      if (wanted != null && status != null && status.isSameFile(wanted)) {
        return layer;
      }
    }
    return null;
  }

  /**
   * The partitions that a range touches, which leaves the disk's other partitions free. It is the
   * whole disk if the range touches none, or covers the partition table.
   */
  private static List<Path> covering(Path entry, Path node, long startBytes, long lengthBytes) {
    List<Path> partitions = new ArrayList<>();
    for (Path child : startBytes > 0 ? children(entry) : List.<Path>of()) {
      try {
        if (Files.exists(child.resolve("partition"))
            && overlaps(
                Backing.sectors(child, "start"),
                Backing.sectors(child, "size"),
                startBytes,
                lengthBytes)) {
          partitions.add(Backing.node(child));
        }
      } catch (IOException removedMeanwhile) {
        // It no longer shows the range.
      }
    }
    return partitions.isEmpty() ? List.of(node) : partitions;
  }

  private static boolean overlaps(long start, long length, long otherStart, long otherLength) {
    return start < otherStart + otherLength && otherStart < start + length;
  }

  /** Null if the path leads nowhere. */
  private static @Nullable FileStatus statusOf(Path path) {
    try {
      return FileStatus.of(path);
    } catch (OsException e) {
      return null;
    }
  }

  /** Empty without sysfs. */
  private static List<Path> children(Path directory) {
    String[] names = directory.toFile().list();
    List<Path> children = new ArrayList<>();
    for (String name : names == null ? new String[0] : names) {
      children.add(directory.resolve(name));
    }
    return children;
  }
}
