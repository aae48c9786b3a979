package org.cffs.fuse.mount;

import java.nio.file.Path;
import org.cffs.api.FileType;
import org.cffs.cli.MountTable;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.internal.device.Backing;
import org.cffs.internal.device.ExclusiveOpens;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/** Mounts a device that is mounted already, as a second view that the same daemon serves. */
public final class SecondMount {
  private final MountSpec spec;

  public SecondMount(MountSpec spec) {
    this.spec = spec;
  }

  /**
   * False, with nothing done, unless the source has a live fuseblk mount.
   *
   * @param throughLoop also finds the mount of an image, as mount(8) does for other file systems
   */
  public boolean attempt(boolean throughLoop) {
    try {
      Path device = Os.LIBC.geteuid() == 0 ? device(throughLoop) : null;
      return device != null && ExclusiveOpens.isHeldByStranger(device) && join(device);
    } catch (OsException noSuchSource) {
      return false;
    }
  }

  private @Nullable Path device(boolean throughLoop) throws OsException {
    if (spec.offsetBytes() == 0 && FileStatus.of(spec.source()).type() == FileType.BLOCK_DEVICE) {
      return spec.source();
    }
    if (throughLoop) {
      Backing wanted = new Backing(spec.source(), spec.offsetBytes());
      for (MountEntry entry : MountEntry.all()) {
        if (entry.row().isCffs() && wanted.equals(entry.loopBacking())) {
          return Path.of(entry.source());
        }
      }
    }
    return null;
  }

  private boolean join(Path device) {
    String directory = spec.directory().toString();
    try {
      new Mounter(spec).join(device);
    } catch (OsException refused) {
      explain(device);
      return false;
    }
    // The first mount may have been another program's, or dead, or gone by now.
    if (MountEntry.cffsAt(directory) == null || MountPoint.isDead(spec.directory())) {
      Programs.unmount(directory, true);
      return false;
    }
    return true;
  }

  /** Throws if the mount table shows why the kernel refused. */
  private void explain(Path device) {
    for (MountEntry entry : MountEntry.all()) {
      if (entry.source().equals(device.toString())
          && entry.isCffsOnTop()
          && !MountPoint.isDead(Path.of(entry.directory()))) {
        String mounted = spec.source() + ": in use: it is already mounted on " + entry.directory();
        if (entry.directory().equals(spec.directory().toString())) {
          throw new MountException(mounted + "; use -o remount to change its options");
        }
        boolean readOnly = MountTable.optionsAt(entry.directory()).get(1).startsWith("ro");
        if (readOnly != spec.has(MountFlag.READ_ONLY)) {
          throw new MountException(
              mounted
                  + (readOnly
                      ? " read-only; add ro, or remount that"
                      : " for writing; use mount --bind -o ro"));
        }
      }
    }
  }
}
