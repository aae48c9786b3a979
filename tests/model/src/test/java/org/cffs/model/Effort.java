package org.cffs.model;

import java.util.stream.LongStream;

/** How much the tests do. The defaults suit CI; system properties ask for more, or for one seed. */
final class Effort {
  /** Whether to run every short sequence, not a sample. */
  static final boolean ALL_SEQUENCES = Boolean.getBoolean("cffs.allSequences");

  private Effort() {}

  /** The seeds for a test that by default makes so many runs. */
  static LongStream seeds(int runs) {
    Long only = Long.getLong("cffs.seed");
    long first = Long.getLong("cffs.firstSeed", 0);
    return only != null
        ? LongStream.of(only)
        : LongStream.range(first, first + runs * Long.getLong("cffs.scale", 1));
  }
}
