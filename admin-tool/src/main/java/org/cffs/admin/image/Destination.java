package org.cffs.admin.image;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.cffs.admin.session.RawPath;
import org.cffs.api.Errno;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.control.tree.BytePaths;
import org.cffs.internal.format.Names;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * The host's directory into which files are extracted. Everything below it is reached one checked
 * name at a time, following no symlink, so nothing can lead outside it.
 */
public final class Destination implements Closeable {
  /** Directories stay private until all their contents are there. */
  static final int PRIVATE_DIRECTORY = 0700;

  static final int ORDINARY_DIRECTORY = 0777;

  private static final int MAX_DEPTH = 4096;
  private static final byte[] ITSELF = {'.', 0};

  private final Descriptor top;
  private final boolean wasEmpty;

  private Destination(Descriptor top) throws IOException {
    this.top = top;
    wasEmpty = isEmpty(top);
  }

  /** Makes a new directory inside one that is made too if it is missing, and returns its path. */
  public static RawPath makeInside(RawPath directory, RawPath name) throws IOException {
    try (Destination outer = open(directory, ORDINARY_DIRECTORY)) {
      Os.check(HostCalls.LIBC.mkdirat(outer.top.number(), name.cString(), PRIVATE_DIRECTORY));
    }
    return new RawPath(BytePaths.join(directory.bytes(), name.bytes()));
  }

  /** Whether the path leads to a directory that holds something. */
  public static boolean isOccupied(RawPath directory) {
    try (Descriptor open = handleOn(directory)) {
      return !isEmpty(open);
    } catch (IOException noDirectory) {
      return false;
    }
  }

  private static boolean isEmpty(Descriptor directory) throws IOException {
    try (Stream<Path> names = Files.list(Path.of(pathOf(directory)))) {
      return names.findAny().isEmpty();
    }
  }

  private static Descriptor handleOn(RawPath directory) throws OsException {
    int flags = Os.O_PATH | Os.O_DIRECTORY | Os.O_CLOEXEC;
    return new Descriptor(Os.LIBC.openat(Os.AT_FDCWD, directory.cString(), flags, 0));
  }

  /** Makes the directory, with the given mode, if it is missing. */
  static Destination open(RawPath directory, int mode) {
    try {
      if (HostCalls.LIBC.mkdirat(Os.AT_FDCWD, directory.cString(), mode) < 0
          && Os.errno() != Errno.EEXIST.number()) {
        throw new OsException(Os.errno());
      }
      return new Destination(handleOn(directory));
    } catch (IOException e) {
      throw new CommandException(directory + ": " + Errors.describe(e), e);
    }
  }

  /** The name for a C call, unless it could lead anywhere but into its directory. */
  static byte[] checked(byte[] name) throws IOException {
    if (!Names.isStorable(name, 0, name.length)) {
      throw new IOException("not a possible name; the image is damaged");
    }
    return Os.cString(name);
  }

  /** A handle on whatever has this name, even a symlink, which is not followed. */
  static Descriptor handle(Descriptor directory, byte[] checkedName) throws OsException {
    int flags = Os.O_PATH | Os.O_NOFOLLOW | Os.O_CLOEXEC;
    return new Descriptor(Os.LIBC.openat(directory.number(), checkedName, flags, 0));
  }

  /** A path that leads to exactly what is open, whatever has become of its name. */
  static String pathOf(Descriptor open) {
    return "/proc/self/fd/" + open.number();
  }

  boolean wasEmpty() {
    return wasEmpty;
  }

  /** A handle on what the names lead to. Through a symlink they lead nowhere. */
  Descriptor reach(List<byte[]> names) throws IOException {
    if (names.size() > MAX_DEPTH) {
      throw new IOException("more than " + MAX_DEPTH + " directories deep");
    }
    Descriptor reached = handle(top, ITSELF);
    for (byte[] name : names) {
      try (Descriptor parent = reached) {
        reached = handle(parent, checked(name));
      }
    }
    return reached;
  }

  @Override
  public void close() {
    top.close();
  }
}
