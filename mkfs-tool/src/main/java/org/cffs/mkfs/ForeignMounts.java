package org.cffs.mkfs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.cffs.api.TargetException;
import org.cffs.cli.MountTable;
import org.cffs.internal.device.ExclusiveOpens;
import org.cffs.internal.device.TargetClaim;

/**
 * Finds an image in use by another kind of file system, which takes no lock on it: mounted through
 * a loop device, or by a FUSE daemon that names it as its source.
 */
final class ForeignMounts {

  private ForeignMounts() {}

  static void requireNone(Path target, TargetClaim claim) throws IOException {
    Map<String, Boolean> foreignBySource = new HashMap<>();
    if (Files.exists(Path.of("/proc/self"))) { // A bare chroot may still make images.
      MountTable.read()
          .forEach(row -> foreignBySource.put(MountTable.decode(row.source()), !row.isCffs()));
    }
    boolean mounted = foreignBySource.getOrDefault(target.toRealPath().toString(), false);
    for (Path loop : claim.loopDevices()) {
      mounted |=
          foreignBySource.getOrDefault(loop.toString(), ExclusiveOpens.isHeldByStranger(loop));
    }
    if (mounted) {
      throw new TargetException(TargetException.Reason.BUSY, "in use: it is mounted; unmount it");
    }
  }
}
