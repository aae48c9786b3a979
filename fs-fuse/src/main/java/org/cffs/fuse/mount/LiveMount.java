package org.cffs.fuse.mount;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongPredicate;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.DeviceNumbers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The daemon's own mount. It is known by its device, since its directory may hold another later.
 */
public final class LiveMount {
  private static final Logger LOG = LoggerFactory.getLogger(LiveMount.class);

  /** Null if someone unmounted it before it could be looked up. */
  private final @Nullable MountEntry entry;

  private LiveMount(@Nullable MountEntry entry) {
    this.entry = entry;
  }

  /** What has just been mounted on the directory. */
  public static LiveMount at(Path directory) {
    return new LiveMount(MountEntry.cffsAt(directory.toString()));
  }

  /** INIT can only lower the kernel's read-ahead of 128 KiB. Root can raise it here, after INIT. */
  public void raiseReadAhead(int lengthBytes) {
    if (entry == null) {
      return;
    }
    String name =
        DeviceNumbers.name(entry.row().device()) + (entry.isBlockMount() ? "-fuseblk" : "");
    try {
      Path setting = Path.of("/sys/class/bdi", name, "read_ahead_kb");
      Files.writeString(setting, String.valueOf(lengthBytes >> 10));
    } catch (IOException e) {
      LOG.debug("Read-ahead stays as it is: {}", e.toString());
    }
  }

  /**
   * Collects the kernel's unwritten pages, even after a lazy unmount. False if some are lost.
   *
   * @param hasName says whether an inode will outlive the mount
   */
  public boolean collectMappedPages(LongPredicate hasName) {
    if (entry == null) {
      return true;
    }
    List<String> directories = directories();
    boolean complete = new MappedFiles(entry.row().device(), directories).collect(hasName);
    if (!directories.isEmpty()) {
      // This is for the processes that /proc does not show.
      attempt(() -> Programs.sync(directories.get(0)));
    }
    return complete;
  }

  /** Detaches the mount wherever it is on top. */
  public void detach() {
    for (String directory : directories()) {
      attempt(() -> Programs.unmount(directory, true));
    }
  }

  private List<String> directories() {
    return MountEntry.all().stream()
        .filter(other -> entry != null && other.isSameMount(entry) && other.isCffsOnTop())
        .map(MountEntry::directory)
        .toList();
  }

  /** Detaches a mount that nobody serves. */
  public void abandon() {
    if (entry != null) {
      String directory = entry.directory();
      attempt(() -> Programs.unmount(directory, true));
    }
  }

  private static void attempt(Runnable step) {
    try {
      step.run();
    } catch (MountException e) {
      LOG.warn("{}", e.getMessage());
    }
  }
}
