package org.cffs.mkfs;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.cffs.api.FileType;
import org.cffs.api.TargetException;
import org.cffs.cli.MountTable;
import org.cffs.internal.device.Backing;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.OsException;

/**
 * Finds an image in use by another kind of file system, which takes no lock on it: mounted through
 * a loop device, or by a FUSE daemon that names it as its source.
 */
final class ForeignMounts {
  private static final Path BLOCK_DEVICES = Path.of("/sys/class/block");

  private ForeignMounts() {}

  static void requireNone(Path target, long offsetBytes, long lengthBytes) throws IOException {
    Backing image = bottom(target);
    Map<String, Boolean> foreignBySource = new HashMap<>();
    if (Files.exists(Path.of("/proc/self"))) { // A bare chroot may still make images.
      MountTable.read()
          .forEach(row -> foreignBySource.put(MountTable.decode(row.source()), !row.isCffs()));
    }
    boolean mounted = foreignBySource.getOrDefault(target.toRealPath().toString(), false);
    if (Files.isDirectory(BLOCK_DEVICES)) {
      long start = image.offsetBytes() + offsetBytes;
      try (DirectoryStream<Path> loops = Files.newDirectoryStream(BLOCK_DEVICES, "loop*")) {
        for (Path loop : loops) {
          Path node = Path.of("/dev").resolve(loop.getFileName());
          if (overlaps(loop, node, image.path(), start, lengthBytes)) {
            mounted |= foreignBySource.getOrDefault(node.toString(), FileDevice.isHeld(node));
          }
        }
      }
    }
    if (mounted) {
      throw new TargetException(TargetException.Reason.BUSY, "in use: it is mounted; unmount it");
    }
  }

  private static boolean overlaps(Path loop, Path node, Path image, long start, long lengthBytes) {
    try {
      Backing backing = bottom(node);
      long loopBytes = 512 * Long.parseLong(Files.readString(loop.resolve("size")).strip());
      return Files.isSameFile(backing.path(), image)
          && backing.offsetBytes() < start + lengthBytes
          && start < backing.offsetBytes() + loopBytes;
    } catch (IOException detachedOrHidden) {
      return false;
    }
  }

  private static Backing bottom(Path path) throws OsException {
    FileStatus status = FileStatus.of(path);
    List<Backing> layers =
        status.type() == FileType.BLOCK_DEVICE ? Backing.behind(status.device()) : List.of();
    return layers.isEmpty() ? new Backing(path, 0) : layers.get(layers.size() - 1);
  }
}
