package org.cffs.admin.session;

import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Parameters;

/** The first argument of a command that works only on an unmounted image. */
public final class ImageArguments extends OffsetOption {
  @Parameters(index = "0", paramLabel = "IMAGE", description = "An unmounted image or device.")
  private Path path;

  public Path path() {
    return path;
  }

  public ImageSession openToRead() throws IOException {
    return ImageSession.open(path, offsetBytes(), VolumeSession.Mode.READ);
  }
}
