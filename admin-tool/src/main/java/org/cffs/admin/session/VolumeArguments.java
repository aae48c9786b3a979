package org.cffs.admin.session;

import java.io.IOException;
import org.cffs.api.FileType;
import picocli.CommandLine.Parameters;

/** The argument of a command that works on a whole file system, mounted or not. */
public final class VolumeArguments extends OffsetOption {
  @Parameters(
      index = "0",
      paramLabel = "TARGET",
      converter = RawPath.Converter.class,
      description = "A directory on a mount, or an image or device.")
  private RawPath target;

  public RawPath target() {
    return target;
  }

  public VolumeSession open(VolumeSession.Mode mode) throws IOException {
    return namesMount() ? openMount() : ImageSession.open(target.toPath(), offsetBytes(), mode);
  }

  /** The image or device, whatever it holds. */
  public ImageLocation source() throws IOException {
    if (!namesMount()) {
      return new ImageLocation(target.toPath(), offsetBytes());
    }
    try (MountSession session = openMount()) {
      return session.source();
    }
  }

  private MountSession openMount() throws IOException {
    requireNoOffset();
    return MountSession.containing(target);
  }

  public boolean namesMount() throws IOException {
    return target.status().type() == FileType.DIRECTORY;
  }
}
