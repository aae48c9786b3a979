package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Files;
import org.cffs.Cffs;
import org.cffs.admin.session.ImageArguments;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.cli.CommandException;
import org.cffs.cli.Partitions;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.format.Superblock;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "resize",
    header = "Grow an unmounted file system.",
    description = {
      "An image file is lengthened as needed. After a crash the file system has the old size or the"
          + " new one."
    },
    footer = {"  cffs resize disk.img 20G", "  cffs resize /dev/sdb1"})
final class ResizeCommand extends ReportingCommand {
  @Mixin private ImageArguments image;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SIZE",
      converter = Sizes.Converter.class,
      description = "The new size. By default, all of the image or device.")
  private @Nullable Long sizeBytes;

  private record Report(long oldSizeBytes, long sizeBytes) {}

  @Override
  public Object target() {
    return image.path();
  }

  @Override
  void run() throws IOException {
    if (Files.isDirectory(image.path())) {
      throw new CommandException(
          image.path() + ": is a directory; unmount the file system, and name its image or device");
    }
    if (sizeBytes == null && image.offsetBytes() != 0) {
      throw new UsageException("with --offset, give a SIZE, since another partition may follow");
    }
    Report report;
    try (FileDevice device = FileDevice.open(image.path(), image.offsetBytes(), true)) {
      report = grow(device, sizeBytes == null ? device.sizeBytes() : sizeBytes);
    }
    report(report, this::print);
  }

  private Report grow(FileDevice device, long wantedBytes) throws IOException {
    long oldBytes;
    try (FileSystem old = Cffs.open(device, new OpenOptions().readOnly(true).background(false))) {
      oldBytes = old.volume().sizeBytes();
    }
    if (wantedBytes < oldBytes) {
      throw new CommandException(
          "%s: cannot shrink from %s to %s; copy the files to a smaller file system instead"
              .formatted(image.path(), Sizes.format(oldBytes), Sizes.format(wantedBytes)));
    }
    if (image.offsetBytes() != 0) {
      long roomBytes = Partitions.roomAt(image.path(), device.sectorBytes(), image.offsetBytes());
      if (wantedBytes > roomBytes) {
        throw new IOException(
            "its partition has only " + Sizes.format(roomBytes) + "; enlarge that first");
      }
    }
    try {
      // Refuses a size that the geometry cannot hold, before the image is lengthened.
      Superblock.read(device, 0).resized(wantedBytes);
      device.extend(wantedBytes);
      return new Report(oldBytes, Cffs.grow(device, wantedBytes).sizeBytes());
    } catch (IllegalArgumentException e) {
      throw new CommandException(image.path() + ": " + e.getMessage(), e);
    }
  }

  private void print(Report report) {
    String size = Sizes.format(report.sizeBytes());
    out()
        .line(
            report.sizeBytes() == report.oldSizeBytes()
                ? "The size stays " + size + "."
                : "Grew from " + Sizes.format(report.oldSizeBytes()) + " to " + size + ".");
  }
}
