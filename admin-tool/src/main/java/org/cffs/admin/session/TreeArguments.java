package org.cffs.admin.session;

import java.io.IOException;
import java.util.List;
import org.cffs.api.FileType;
import picocli.CommandLine.Parameters;

/** The argument of a command that works on a tree, or on all of an image. */
public final class TreeArguments extends PathOptions {
  @Parameters(
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = "A file or directory on a mount, or an unmounted image or device.")
  private RawPath path;

  public RawPath path() {
    return path;
  }

  /** Without --image, a device, or a file that is not on C-FFS, is itself an image. */
  public OpenTree open(VolumeSession.Mode mode) throws IOException {
    if (!namesImage() && isImage()) {
      return new OpenTree(ImageSession.open(path.toPath(), offsetBytes(), mode), RawPath.ROOT);
    }
    return new OpenTree(openHolding(List.of(path), mode), path);
  }

  private boolean isImage() throws IOException {
    FileType type = path.status().type();
    return type == FileType.BLOCK_DEVICE
        || (type == FileType.REGULAR && MountedVolume.containing(path).isEmpty());
  }
}
