package org.cffs.mount.harness;

import java.nio.file.Path;

/** A file or a device that holds C-FFS. */
public final class Image {
  private final Workspace workspace;
  private final Path path;

  Image(Workspace workspace, Path path) {
    this.workspace = workspace;
    this.path = path;
  }

  public Path path() {
    return path;
  }

  /** Mounts on a new directory, with options as for {@code -o}. */
  public Mount mount(String... options) {
    Machine.requireFuse();
    Mount mount = new Mount(this, workspace.directory(), options);
    workspace.register(mount);
    mount.start();
    return mount;
  }

  public Result fsck(Object... options) {
    return Command.launcher("fsck.cffs", options).with(path).run();
  }

  /** Fails the test unless a full check that changes nothing finds nothing. */
  public void assertClean() {
    fsck("-f", "-n").ok();
  }
}
