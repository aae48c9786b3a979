package org.cffs.fuse;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.cffs.cli.Cli;
import org.cffs.cli.CommandException;
import org.cffs.cli.ExitCodes;
import org.cffs.cli.Targeted;
import org.cffs.cli.UsageException;
import org.cffs.fuse.mount.MountPoint;
import org.cffs.fuse.mount.Mounter;
import org.cffs.fuse.mount.SecondMount;
import org.cffs.fuse.mount.Unmounter;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of cffs-mount, which mount(8) also calls as its helper. */
@Command(
    name = "cffs-mount",
    sortOptions = false,
    customSynopsis = {
      "cffs-mount [-f] [-r] [-o OPTION,...] SOURCE DIRECTORY",
      "       cffs-mount -o remount,OPTION,... DIRECTORY",
      "       cffs-mount -u DIRECTORY|SOURCE"
    },
    header = "Mount a C-FFS image or block device.",
    description = {
      "Returns once the mount can be used, and leaves a daemon to serve it. The mount options are"
          + " the generic ones of mount(8), and these:",
      "",
      "  ro                  change no byte of the source",
      "  remount             change ro, rw, commit, discard, errors, or flags like noexec",
      "  sync, dirsync       commit each change, or each change of a directory, at once",
      "  relatime            update access times seldom (default); noatime, strictatime",
      "  noidmap             allow no idmapped mounts of it",
      "  allow_other         let other users in (the default for root)",
      "  suid, dev           honour setuid programs and device nodes",
      "  errors=ACTION       on a disk error: remount-ro (default), or panic (exit)",
      "  discard             give freed space back to the device after each commit",
      "  norecovery          refuse to write to a file system that was not unmounted",
      "  offset=SIZE          where the file system starts in the source",
      "  cache=SIZE          the daemon's cache (160M)",
      "  commit=SECONDS      the longest that a change stays uncommitted (5)",
      "  group=KEY           group small files by dir (default), uid, pid, time or none",
      "  nodefrag            do not move files to keep the layout tidy",
      "  transport=NAME      kernel (default) or libfuse",
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:Done.", "1:Wrong usage.", "32:Mounting, unmounting or the disk failed."},
    footerHeading = "%nExamples:%n",
    footer = {"  cffs-mount -o noatime,cache=256M disk.img /mnt/data", "  cffs-mount -u /mnt/data"})
public final class MountCommand implements Callable<Integer>, Targeted {
  @Option(
      names = {"-f", "--foreground"},
      order = 0,
      description = "Stay in the foreground, and log to standard error too.")
  private boolean foreground;

  @Option(
      names = {"-o", "--options"},
      order = 1,
      paramLabel = "OPTION,...",
      description = "Mount options; may be repeated.")
  private List<String> options = new ArrayList<>();

  @Option(
      names = {"-u", "--unmount"},
      order = 2,
      description = "Unmount, and return once everything is on the disk.")
  private boolean unmount;

  @Option(
      names = {"-r", "--read-only"},
      order = 3,
      description = "The same as -o ro.")
  private boolean readOnly;

  @Option(names = "-s", order = 4, description = "Ignore unknown mount options.")
  private boolean sloppy;

  @SuppressWarnings("UnusedVariable") // mount(8) passes them on, and they ask for nothing.
  @Option(
      names = {"-n", "-v", "-w"},
      hidden = true)
  private boolean ignored;

  @SuppressWarnings("UnusedVariable") // mount(8) repeats a type that has a subtype.
  @Option(names = "-t", hidden = true)
  private @Nullable String type;

  @Parameters(hidden = true)
  private List<Path> paths = new ArrayList<>();

  /** Exits as mount(8) does: 1 for wrong usage, and 32 for a failure. */
  public static void main(String[] args) {
    Cli.main(new MountCommand(), ExitCodes.MOUNT, args);
  }

  @Override
  public @Nullable Object target() {
    return paths.isEmpty() ? null : paths.get(0);
  }

  @Override
  public Integer call() throws IOException {
    try {
      return unmount ? unmount() : mount();
    } catch (MountException e) {
      throw new CommandException(String.valueOf(e.getMessage()), e);
    }
  }

  private int unmount() {
    if (paths.size() != 1 || foreground || readOnly || !options.isEmpty()) {
      throw new UsageException(
          "-u takes one DIRECTORY or SOURCE, and no option; see 'cffs-mount --help'");
    }
    Unmounter.unmount(paths.get(0));
    return 0;
  }

  private int mount() throws IOException {
    MountOptions parsed = parse(readOnly);
    if (paths.size() != 2 && !(parsed.remounts() && paths.size() == 1)) {
      throw new UsageException("give a SOURCE and a DIRECTORY; see 'cffs-mount --help'");
    }
    if (foreground && Launcher.isMountHelper()) {
      // To mount(8), -f means to do everything but mount.
      return 0;
    }
    if (parsed.onError() == MountOptions.OnError.CONTINUE) {
      warn("C-FFS stops writing after an error, so errors=continue acts as errors=remount-ro");
    }
    if (parsed.remounts()) {
      new Remounter(paths.get(paths.size() - 1), parsed).remount();
      return 0;
    }
    Mounter.requireFuse();
    Path directory = MountPoint.prepare(paths.get(1));
    Path source = realSource(paths.get(0));
    MountPoint.clearDeadMountsOf(source);
    if (Launcher.isMountHelper() && !parsed.isReadOnly() && Mounter.isWriteProtected(source)) {
      warn("source write-protected, mounted read-only");
      parsed = parse(true);
    }
    MountSpec spec = new MountSpec(source, parsed.offsetBytes(), directory, parsed.flags());
    if (!foreground
        && !parsed.usesLibfuse()
        && new SecondMount(spec).attempt(Launcher.isMountHelper())) {
      return 0;
    }
    return new Daemon(spec, parsed).run(foreground);
  }

  /** mount(8) passes on nosuid and nodev, but not suid and dev, which are its defaults. */
  private MountOptions parse(boolean forceReadOnly) {
    boolean root = Os.LIBC.geteuid() == 0;
    List<String> arguments = new ArrayList<>(options);
    if (root && Launcher.isMountHelper()) {
      arguments.add(0, "suid,dev");
    }
    if (forceReadOnly) {
      arguments.add("ro");
    }
    return MountOptions.parse(arguments, root, sloppy);
  }

  private void warn(String warning) {
    LoggerFactory.getLogger(MountCommand.class).warn("{}: {}", target(), warning);
  }

  /** Opening says better what is wrong with a path that leads nowhere. */
  private static Path realSource(Path given) {
    try {
      return given.toRealPath();
    } catch (IOException e) {
      return given.toAbsolutePath();
    }
  }
}
