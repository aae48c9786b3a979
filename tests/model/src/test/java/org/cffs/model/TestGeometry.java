package org.cffs.model;

import java.util.EnumSet;
import java.util.Random;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.cffs.Cffs;
import org.cffs.api.Feature;
import org.cffs.api.FormatOptions;
import org.cffs.model.posix.Oracle;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;

/** The ways in which the tests format a disk. Each disk leaves room for its file system to grow. */
enum TestGeometry {
  SMALLEST(16, 512, options -> options),
  THREE_GROUPS(48, 512, options -> options.cylinderGroupBytes(16 << 20).groupBytes(64 << 10)),
  DEFAULT(400, 512, options -> options),
  LARGE_SECTORS(40, 4096, options -> options.cylinderGroupBytes(16 << 20).blockBytes(8192)),
  LARGE_BLOCKS(64, 512, options -> options.blockBytes(64 << 10).groupBytes(1 << 20)),
  NO_EMBEDDING(20, 512, options -> without(options, Feature.EMBED)),
  NO_FRAGMENTS(20, 512, options -> without(options, Feature.FRAG).reservePercent(0)),
  NO_FEATURES(20, 512, options -> options.features(EnumSet.noneOf(Feature.class)));

  private final long sizeBytes;
  private final int sectorBytes;

  @SuppressWarnings("ImmutableEnumChecker") // The operators hold no state.
  private final UnaryOperator<FormatOptions> options;

  TestGeometry(long mebibytes, int sectorBytes, UnaryOperator<FormatOptions> options) {
    this.sizeBytes = mebibytes << 20;
    this.sectorBytes = sectorBytes;
    this.options = options;
  }

  private static FormatOptions without(FormatOptions options, Feature feature) {
    return options.features(EnumSet.complementOf(EnumSet.of(feature)));
  }

  MemoryDevice format() {
    MemoryDevice device = new MemoryDevice(new SparseImage(sizeBytes + (1L << 30)), sectorBytes);
    FormatOptions repeatable =
        new FormatOptions().uuid(new UUID(1, 2)).random(new Random(3)).clock(() -> Oracle.START);
    Cffs.format(device, options.apply(repeatable.sizeBytes(sizeBytes)));
    return device;
  }
}
