package org.cffs.mkfs;

import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Volume;
import org.cffs.cli.Progress;
import org.cffs.cli.Sizes;
import org.cffs.cli.UsageException;
import org.cffs.control.tree.TreeWriter;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.lifecycle.Formatter;
import org.cffs.reader.Source;
import org.cffs.reader.tree.Census;
import org.cffs.reader.tree.TreeStream;
import org.jspecify.annotations.Nullable;

/** Settles the size, and then formats and fills the target. */
final class MkfsRun {
  private static final long MIB = 1 << 20;

  /** Nothing is read back, and a larger cache only makes work for the garbage collector. */
  private static final long CACHE_BYTES = 16 * MIB;

  private static final int MAX_ATTEMPTS = 4;

  private final Target target;
  private final FormatOptions options;
  private final Origin origin;
  private final boolean fitsToSource;
  private long sizeBytes;

  /** Checks the size and the options, before any time is spent on the source. */
  MkfsRun(
      Target target, FormatOptions options, Origin origin, @Nullable Long size, boolean hasSource)
      throws IOException {
    this.target = target;
    this.options = options;
    this.origin = origin;
    boolean sizeless = size == null && target.sizeBytes() == 0 && target.canGrow();
    if (sizeless && !hasSource) {
      throw new IOException(
          (target.device() == null ? "no such file or device" : "it is empty")
              + "; give a size to make an image, such as 1G");
    }
    fitsToSource = sizeless;
    sizeBytes =
        sizeless ? Geometry.MIN_SIZE_BYTES : size == null ? target.defaultSizeBytes() : size;
    if (size == null && sizeBytes < Geometry.MIN_SIZE_BYTES) {
      throw new IOException("it has " + Sizes.format(sizeBytes) + ", and C-FFS needs 16 MiB");
    }
    if (sizeBytes > target.sizeBytes() && !target.canGrow()) {
      throw new IOException(
          "it has only " + Sizes.format(target.sizeBytes()) + "; give a smaller size, or none");
    }
    volumeOf(sizeBytes);
  }

  /** What would be made, while it is still empty. */
  Volume plan(@Nullable Source source) {
    if (source != null) {
      survey(source);
    }
    return volumeOf(sizeBytes);
  }

  Volume run(@Nullable Source source, boolean quiet, Warnings warnings) throws IOException {
    Census census = source == null ? null : survey(source);
    for (int attempt = 1; ; attempt++) {
      try (UnfinishedImage draft = new UnfinishedImage(target.erase(sizeBytes))) {
        Volume volume = Cffs.format(draft, options.sizeBytes(sizeBytes));
        if (source != null && census != null) {
          volume = fill(draft, source, census, quiet, warnings);
        }
        draft.publish();
        target.keep();
        return volume;
      } catch (TreeWriter.Failure e) {
        if (!e.isOutOfSpace()) {
          throw e;
        }
        if (!fitsToSource || attempt == MAX_ATTEMPTS) {
          throw new IOException(e.getMessage() + advice(census), e);
        }
        sizeBytes = Align.up(sizeBytes + sizeBytes / 2, MIB);
      }
    }
  }

  private Census survey(Source source) {
    Census census = source.count(volumeOf(sizeBytes));
    if (fitsToSource) {
      sizeBytes = sizeToHold(census);
    }
    return census;
  }

  /** The least whole number of MiB, nearly, that leaves the reserve and a little more free. */
  private long sizeToHold(Census census) {
    long neededBytes = census.spaceBytes() + census.spaceBytes() / 32 + MIB;
    long size = Geometry.MIN_SIZE_BYTES;
    for (long lack; (lack = neededBytes - volumeOf(size).availableBytes()) > 0; ) {
      size += Align.up(lack, MIB);
    }
    return size;
  }

  private String advice(@Nullable Census census) {
    long size = census == null ? 0 : sizeToHold(census);
    return size > sizeBytes ? "; the input needs about " + Sizes.format(size) : "; give it more";
  }

  private Volume volumeOf(long size) {
    try {
      return Formatter.plan(size, target.sectorBytes(), options.sizeBytes(size));
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  /** Without threads, so that the layout depends on nothing but the input. */
  private Volume fill(
      UnfinishedImage draft, Source source, Census census, boolean quiet, Warnings warnings)
      throws IOException {
    OpenOptions open =
        new OpenOptions().background(false).cacheBytes(CACHE_BYTES).clock(origin.clock());
    try (Progress progress =
            quiet ? Progress.hidden() : Progress.ofBytes("copying", TreeStream.workBytes(census));
        InputStream tree = source.stream(census, progress);
        FileSystem fs = Cffs.open(draft, open)) {
      TreeWriter.Rules rules =
          new TreeWriter.Rules(Caller.ROOT, Set.of(), origin.epoch(), source.isArchive());
      new TreeWriter(fs, tree, rules, warnings, () -> true).fillDirectory(FileSystem.ROOT);
      fs.sync();
      return fs.volume();
    }
  }
}
