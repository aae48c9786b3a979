package org.cffs.mount.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A scratch directory that every user can enter, with the images and mounts made in it. Closing it,
 * or the end of the JVM, unmounts and deletes everything.
 */
public final class Workspace implements AutoCloseable {
  private final Path root;
  private final List<Mount> mounts = new CopyOnWriteArrayList<>();
  private final Thread atExit = new Thread(this::cleanUp);
  private int names;

  public Workspace() {
    try {
      root = Files.createTempDirectory("cffs-test").toRealPath();
      Files.setPosixFilePermissions(root, PosixFilePermissions.fromString("rwxr-xr-x"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().addShutdownHook(atExit);
  }

  public Path root() {
    return root;
  }

  /** A new, empty directory on the host's file system. */
  public Path directory() {
    try {
      return Files.createDirectory(root.resolve("directory" + names++));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Makes a new image with mkfs.cffs; the size is as on its command line. */
  public Image format(String size, Object... mkfsOptions) {
    Path image = root.resolve("image" + names++);
    Command.launcher("mkfs.cffs", "-q").with(mkfsOptions).with(image, size).ok();
    return image(image);
  }

  /** An image or a device that was made in some other way. */
  public Image image(Path target) {
    return new Image(this, target);
  }

  void register(Mount mount) {
    mounts.add(mount);
  }

  @Override
  public void close() {
    Runtime.getRuntime().removeShutdownHook(atExit);
    cleanUp();
  }

  private void cleanUp() {
    mounts.forEach(Mount::close);
    // Tests of the commands mount by themselves; children come first in reverse order.
    Command.shell(
            """
            findmnt -rno TARGET | sort -r | while read -r escaped; do
              target=$(printf %b "$escaped")
              if [[ $target == "$1"/* ]]; then umount -l "$target" || fusermount3 -uz "$target"; fi
            done
            rm -rf --one-file-system "$1"
            """,
            root)
        .ok();
  }
}
