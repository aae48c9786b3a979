package org.cffs.admin.session;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileType;
import org.cffs.cli.UsageException;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Parameters;

/** The arguments of a command that works on trees, or on all of an image. */
public final class TreeArguments extends PathOptions {
  @Parameters(
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description =
          "Files or directories on a mount. An unmounted image or device may come first, and stands"
              + " for all of itself if no path in it follows.")
  private List<RawPath> operands = new ArrayList<>();

  /** What to name in an error that concerns all the trees. */
  public @Nullable Object target() {
    return operands.isEmpty() ? namedImage() : operands.get(0);
  }

  /** Without --image, a first operand that is a device, or a file not on C-FFS, is the image. */
  public OpenTrees open(VolumeSession.Mode mode) throws IOException {
    if (namesImage()) {
      return new OpenTrees(openHolding(operands, mode), orRoot(operands));
    }
    if (operands.isEmpty()) {
      throw new UsageException("PATH is missing; name a file or directory on a mount, or an image");
    }
    if (isImage(operands.get(0))) {
      return new OpenTrees(
          ImageSession.open(operands.get(0).toPath(), offsetBytes(), mode),
          orRoot(operands.subList(1, operands.size())));
    }
    return new OpenTrees(openHolding(operands, mode), operands);
  }

  private static List<RawPath> orRoot(List<RawPath> paths) {
    return paths.isEmpty() ? List.of(RawPath.ROOT) : paths;
  }

  private static boolean isImage(RawPath path) throws IOException {
    FileType type;
    try {
      type = path.status().type();
    } catch (OsException missing) {
      // It is reported as a path.
      return false;
    }
    return type == FileType.BLOCK_DEVICE
        || (type == FileType.REGULAR && MountedVolume.containing(path).isEmpty());
  }
}
