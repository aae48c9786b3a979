package org.cffs.admin.session;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.cffs.cli.CommandException;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that takes paths: on a mount, or inside the image that is named. */
public class PathOptions extends OffsetOption {
  @Option(
      names = "--image",
      paramLabel = "IMAGE",
      description = "Paths lie inside this unmounted image or device.")
  private @Nullable Path image;

  /** The file system on which the first of the paths that lies on C-FFS does. */
  public final VolumeSession openHolding(List<RawPath> paths, VolumeSession.Mode mode)
      throws IOException {
    if (image != null) {
      return ImageSession.open(image, offsetBytes(), mode);
    }
    requireNoOffset();
    for (RawPath path : paths) {
      try {
        Optional<MountedVolume> mount = MountedVolume.containing(path);
        if (mount.isPresent()) {
          return new MountSession(mount.get());
        }
      } catch (OsException missing) {
        // Whoever places the paths reports it, unless none is any better.
      }
    }
    RawPath first = paths.get(0);
    String cause = "not on a mounted C-FFS file system; for a path inside an image, give --image";
    try {
      first.status();
    } catch (OsException e) {
      cause = e.getMessage();
    }
    String others = paths.size() == 1 ? "" : " (and no other path is on a C-FFS mount)";
    throw new CommandException(first + ": " + cause + others);
  }

  public final boolean namesImage() {
    return image != null;
  }

  final @Nullable Path namedImage() {
    return image;
  }
}
