package org.cffs.admin.session;

import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import picocli.CommandLine.Option;

/** The option that reaches a partition inside an image. */
public class OffsetOption {
  @Option(
      names = "--offset",
      paramLabel = "BYTES",
      converter = Sizes.OffsetConverter.class,
      description = "Where in an image or device the file system begins.")
  private long offsetBytes;

  public final long offsetBytes() {
    return offsetBytes;
  }

  final void requireNoOffset() {
    if (offsetBytes != 0) {
      throw new UsageException(
          "--offset is for an image or device, and cannot go with a path on a mount");
    }
  }
}
