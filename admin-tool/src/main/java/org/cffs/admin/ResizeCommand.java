package org.cffs.admin;

import java.io.IOException;
import org.cffs.admin.resize.Shrinking;
import org.cffs.admin.resize.WantedSize;
import org.cffs.admin.resize.WantedSize.Kind;
import org.cffs.admin.session.ImageLocation;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.VolumeSession;
import org.cffs.cli.Partitions;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.control.request.DescribeVolume;
import org.cffs.control.request.Grow;
import org.cffs.internal.device.FileDevice;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "resize",
    header = "Grow a file system, mounted or not, or shrink an unmounted one.",
    description = {
      "An image file is lengthened or shortened to match. After a crash the file system has the old size or the new one, and the command can be run again."
    },
    footer = {
      "  cffs resize /mnt/data +1G",
      "  cffs resize /dev/sdb1 max",
      "  cffs resize --shrink disk.img min"
    })
final class ResizeCommand extends VolumeCommand {
  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SIZE",
      converter = WantedSize.Converter.class,
      description =
          "The new size, +SIZE to add to it, min for the least, or max for all of the image or device. By default, max.")
  private @Nullable WantedSize size;

  @Option(names = "--shrink", description = "Make it smaller, moving what lies past the new end.")
  private boolean shrink;

  private record Report(long oldSizeBytes, long sizeBytes) {}

  @Override
  void run() throws IOException {
    WantedSize wanted = size == null ? new WantedSize(Kind.MAX, 0) : size;
    if (shrink && (wanted.kind() == Kind.MAX || wanted.kind() == Kind.MORE)) {
      throw new UsageException("with --shrink, give a smaller SIZE, or min");
    }
    if (size == null && volume.offsetBytes() != 0) {
      throw new UsageException("with --offset, give a SIZE, since another partition may follow");
    }
    if (shrink && volume.namesMount()) {
      throw new IOException(
          "only an unmounted file system can shrink; unmount it, and name its image or device");
    }
    try (Interruption interruption = new Interruption()) {
      Report report;
      try (ProgressWatcher watcher = new ProgressWatcher("making room", interruption);
          VolumeSession session = volume.open(VolumeSession.Mode.RESHAPE)) {
        long oldBytes = session.ask(new DescribeVolume()).sizeBytes();
        report =
            new Report(
                oldBytes,
                shrink
                    ? shrink((ImageSession) session, oldBytes, wanted, watcher)
                    : session.ask(
                        new Grow(grownBytes(session.source(), oldBytes, wanted)), watcher));
      }
      report(report, this::print);
    }
  }

  private long shrink(
      ImageSession session, long oldBytes, WantedSize wanted, ProgressWatcher watcher)
      throws IOException {
    if (wanted.bytes() > oldBytes) {
      throw new IOException(
          "it has only " + Sizes.format(oldBytes) + "; to grow it, leave out --shrink");
    }
    Shrinking shrinking = new Shrinking(session, watcher);
    long newBytes = shrinking.shrink(wanted);
    if (shrinking.sharesFile()) {
      watcher.erase();
      note(target() + ": the file keeps its length, since it holds more than this file system");
    }
    return newBytes;
  }

  /** Null for all of the device. */
  private static @Nullable Long grownBytes(ImageLocation source, long oldBytes, WantedSize wanted)
      throws IOException {
    long roomBytes = source.offsetBytes() == 0 ? Long.MAX_VALUE : roomBytes(source);
    if (wanted.kind() == Kind.MAX) {
      if (source.offsetBytes() != 0 && roomBytes == Long.MAX_VALUE) {
        throw new IOException("it lies in no partition, and something may follow it; give a SIZE");
      }
      return source.offsetBytes() == 0 ? null : Math.max(oldBytes, roomBytes);
    }
    long sizeBytes =
        wanted.kind() == Kind.MORE
            ? oldBytes + Math.min(wanted.bytes(), Long.MAX_VALUE - oldBytes)
            : wanted.bytes();
    if (sizeBytes < oldBytes) {
      throw new IOException(
          "cannot shrink from "
              + Sizes.format(oldBytes)
              + " without --shrink, which needs it unmounted");
    }
    if (sizeBytes > roomBytes) {
      throw new IOException(
          "its partition has only " + Sizes.format(roomBytes) + "; enlarge that first");
    }
    return sizeBytes;
  }

  private static long roomBytes(ImageLocation source) throws IOException {
    return Partitions.roomAt(
        source.path(), FileDevice.sectorBytesOf(source.path()), source.offsetBytes());
  }

  private void print(Report report) {
    String newSize = Sizes.format(report.sizeBytes());
    String verb = report.sizeBytes() > report.oldSizeBytes() ? "Grew" : "Shrank";
    out()
        .line(
            report.sizeBytes() == report.oldSizeBytes()
                ? "The size stays " + newSize + "."
                : verb + " from " + Sizes.format(report.oldSizeBytes()) + " to " + newSize + ".");
  }
}
