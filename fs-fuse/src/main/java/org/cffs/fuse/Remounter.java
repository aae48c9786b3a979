package org.cffs.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.cffs.cli.MountTable;
import org.cffs.cli.UsageException;
import org.cffs.control.Control;
import org.cffs.fuse.RemountMessage.Kind;
import org.cffs.fuse.mount.MountPoint;
import org.cffs.fuse.mount.Mounter;
import org.cffs.fuse.transport.MountException;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code -o remount}: changes a mount's options in the kernel and in its daemon. The kernel is the
 * first to stop writing and the last to start, so that it takes no write that the daemon refuses.
 */
final class Remounter {
  private static final Logger LOG = LoggerFactory.getLogger(Remounter.class);

  /** What stays unless it is named. mount(8) itself repeats whatever else is to stay. */
  private static final Set<String> LASTING = Set.of("sync", "dirsync", "noatime", "relatime");

  private final Path directory;
  private final boolean wasReadOnly;
  private final MountOptions options;

  Remounter(Path given, MountOptions asked) {
    directory = MountPoint.mounted(given);
    List<String> shown = MountTable.optionsAt(directory.toString());
    wasReadOnly = shown.get(1).startsWith("ro");
    List<String> words = new ArrayList<>(List.of("remount", "suid", "dev", "strictatime"));
    for (String word : String.join(",", shown).split(",", -1)) {
      if (LASTING.contains(word) || (!Launcher.isMountHelper() && !word.equals("rw"))) {
        words.add(word);
      }
    }
    words.add(asked.text());
    options = MountOptions.parse(words, false, true);
  }

  void remount() {
    if (Os.LIBC.geteuid() != 0) {
      throw new MountException(directory + ": only root can remount; unmount and mount again");
    }
    if (options.text().getBytes(UTF_8).length >= Control.MESSAGE_BYTES - 1) {
      throw new UsageException("the mount options are too long; leave some out");
    }
    if (options.isReadOnly()) {
      ask(Kind.CHECK, options.text());
      Mounter.remount(directory, options.flags());
      tell(options.text());
      return;
    }
    tell(options.text());
    try {
      Mounter.remount(directory, options.flags());
    } catch (MountException e) {
      if (wasReadOnly) {
        tell("ro");
      }
      throw e;
    }
  }

  private void tell(String text) {
    if (!ask(Kind.APPLY, text)) {
      LOG.warn(
          "{}: its daemon cannot be reached or is older, so only the kernel's flags change",
          directory);
    }
  }

  /** False if the daemon does not take the question. */
  private boolean ask(Kind kind, String text) {
    byte[] message = new byte[Control.MESSAGE_BYTES];
    new RemountMessage(kind, text).write(message);
    try (Descriptor root = Descriptor.open(directory, Os.O_RDONLY | Os.O_DIRECTORY)) {
      Os.check(
          Os.LIBC.ioctl(root.number(), Integer.toUnsignedLong(Control.REMOUNT_IOCTL), message));
    } catch (OsException e) {
      LOG.debug("{}: {}", directory, e.getMessage());
      return false;
    }
    RemountMessage answer = RemountMessage.read(message);
    if (answer.kind() != Kind.DONE) {
      throw new MountException(directory + ": " + answer.text());
    }
    return true;
  }
}
