package org.cffs.admin;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.cffs.admin.session.NamedPath;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.control.request.RemoveTree;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "rm",
    header = "Remove files and whole trees, from a mount or an unmounted image.",
    description = {
      "Each tree is removed whole or not at all, so one that holds a mount point, or anything else"
          + " that rm could not remove, stays as it is. Open files live on until they are closed."
          + " On a mount this is for root and the user who mounted."
    },
    footer = {"  cffs rm -r /mnt/data/build", "  cffs rm --image disk.img /etc/machine-id"})
final class RmCommand extends Subcommand {
  @Mixin private PathOptions volume;

  @Option(
      names = {"-r", "-R", "--recursive"},
      description = "Remove directories with all that they hold.")
  private boolean recursive;

  @Option(
      names = {"-f", "--force"},
      description = "Say nothing of a path that does not exist.")
  private boolean force;

  @Parameters(
      paramLabel = "PATH",
      arity = "1..*",
      converter = RawPath.Converter.class,
      description = "What to remove. A symlink is removed, and not followed.")
  private List<RawPath> paths;

  @Override
  public Object target() {
    return paths.get(0);
  }

  @Override
  void run() throws IOException {
    try (Interruption interruption = new Interruption();
        VolumeSession image =
            volume.namesImage() ? volume.openHolding(paths, VolumeSession.Mode.WRITE) : null) {
      forEachPath(
          "",
          paths,
          path -> {
            if (interruption.isAsked()) {
              throw new IOException("interrupted; it was not removed");
            } else if (image == null) {
              removeFromItsMount(path, interruption);
            } else {
              remove(image, path, interruption);
            }
          });
    }
  }

  private void removeFromItsMount(RawPath path, Interruption interruption) throws IOException {
    NamedPath target = NamedPath.of(path);
    if (force && target.typeOnHost() == null) {
      return;
    }
    if (target.isMountPoint()) {
      throw new IOException("it is a mount point; name what lies inside it");
    }
    try (VolumeSession mount =
        volume.openHolding(List.of(target.directory()), VolumeSession.Mode.WRITE)) {
      remove(mount, path, interruption);
    } catch (CommandException e) {
      problem(path, String.valueOf(e.getMessage()));
    }
  }

  private void remove(VolumeSession session, RawPath path, Interruption interruption)
      throws IOException {
    NamedPath target = NamedPath.of(path);
    FileType type = session.typeOf(target);
    if (type == null && force) {
      return;
    }
    if (type == null || (target.slashed() && type != FileType.DIRECTORY)) {
      throw new IOException((type == null ? Errno.ENOENT : Errno.ENOTDIR).description());
    }
    RemoveTree request =
        new RemoveTree(session.inside(target.directory()), target.name().bytes(), recursive);
    try (ProgressWatcher watcher = new ProgressWatcher("removing", interruption);
        OutputStream name = session.changing(target, null)) {
      session.ask(request, watcher, InputStream.nullInputStream(), name);
    }
    if (interruption.isAsked()) {
      note(path + ": it was removed before it could be interrupted");
    }
  }
}
