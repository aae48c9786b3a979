package org.cffs.api;

import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.Set;
import java.util.UUID;
import java.util.random.RandomGenerator;

/**
 * How to format a device. Each setter returns this object. Formatting checks the values. With the
 * same UUID, clock and source of randomness, it writes the same bytes.
 */
public final class FormatOptions {
  private long sizeBytes;
  private int blockBytes = 4096;
  private int fragmentBytes;
  private int groupBytes = 256 << 10;
  private long cylinderGroupBytes = 128L << 20;
  private int reservePercent = 5;
  private String label = "";
  private UUID uuid = UUID.randomUUID();
  private Set<Feature> features =
      Set.of(Feature.EMBED, Feature.FRAG, Feature.IMMEDIATE, Feature.ONEFLUSH);
  private Caller owner = Caller.ROOT;
  private InstantSource clock = InstantSource.system();
  private RandomGenerator random = new SecureRandom();

  /** At least 16 MiB; by default, 0, the whole device. */
  public FormatOptions sizeBytes(long value) {
    sizeBytes = value;
    return this;
  }

  public long sizeBytes() {
    return sizeBytes;
  }

  /** A power of two from 4 KiB, the default, to 64 KiB. */
  public FormatOptions blockBytes(int value) {
    blockBytes = value;
    return this;
  }

  public int blockBytes() {
    return blockBytes;
  }

  /** A power of two from the sector to the block; by default, 0, the sector. */
  public FormatOptions fragmentBytes(int value) {
    fragmentBytes = value;
    return this;
  }

  public int fragmentBytes() {
    return fragmentBytes;
  }

  /** How much one request reads: a power of two from 64 KiB to 4 MiB; by default 256 KiB. */
  public FormatOptions groupBytes(int value) {
    groupBytes = value;
    return this;
  }

  public int groupBytes() {
    return groupBytes;
  }

  /** The unit of placement: a power of two from 16 MiB to 512 MiB; by default 128 MiB. */
  public FormatOptions cylinderGroupBytes(long value) {
    cylinderGroupBytes = value;
    return this;
  }

  public long cylinderGroupBytes() {
    return cylinderGroupBytes;
  }

  /** The share, up to 50, that only root may use; by default 5. */
  public FormatOptions reservePercent(int value) {
    reservePercent = value;
    return this;
  }

  public int reservePercent() {
    return reservePercent;
  }

  /** Up to 64 bytes of UTF-8; by default empty. */
  public FormatOptions label(String value) {
    label = value;
    return this;
  }

  public String label() {
    return label;
  }

  /** By default a random one. */
  public FormatOptions uuid(UUID value) {
    uuid = value;
    return this;
  }

  public UUID uuid() {
    return uuid;
  }

  /** By default {@code EMBED}, {@code FRAG}, {@code IMMEDIATE} and {@code ONEFLUSH}. */
  public FormatOptions features(Set<Feature> value) {
    features = Set.copyOf(value);
    return this;
  }

  public Set<Feature> features() {
    return features;
  }

  /** Who owns the root directory; by default root. */
  public FormatOptions owner(Caller value) {
    owner = value;
    return this;
  }

  public Caller owner() {
    return owner;
  }

  /** The source of the root directory's times; by default the system's clock. */
  public FormatOptions clock(InstantSource value) {
    clock = value;
    return this;
  }

  public InstantSource clock() {
    return clock;
  }

  /**
   * The source of the checksums' seed and the directory hash's key; by default a secure one.
   * Whoever knows the key can choose names that make a directory slow.
   */
  public FormatOptions random(RandomGenerator value) {
    random = value;
    return this;
  }

  public RandomGenerator random() {
    return random;
  }
}
