package org.cffs.internal.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.cffs.api.Device;
import org.cffs.api.Feature;
import org.cffs.api.FormatOptions;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;

/**
 * The one sector that describes a file system. A changed copy keeps the bytes that this release
 * does not know. The parts of an open file system share one instance, which only {@link #become}
 * alters.
 */
public final class Superblock {
  public static final int BYTES = Geometry.SECTOR_BYTES;
  public static final int FORMAT_VERSION = 1;

  /** A state bit: the file system was changed and not closed, so the journal may hold records. */
  public static final int IN_USE = 1;

  /** A state bit: a disk error or damage was seen, and fsck should run. */
  public static final int ERRORS = 2;

  private static final byte[] MAGIC = "C-FFS\r\n\0".getBytes(StandardCharsets.US_ASCII);
  private static final int CHECKSUM = 8;
  private static final int VERSION = 12;
  private static final int COMPATIBLE_FEATURES = 16;
  private static final int READ_ONLY_FEATURES = 20;
  private static final int INCOMPATIBLE_FEATURES = 24;
  private static final int STATE = 28;
  private static final int ADDRESS = 32;
  private static final int SIZE = 40;
  private static final int BLOCK = 48;
  private static final int FRAGMENT = 52;
  private static final int GROUP = 56;
  private static final int INODE = 60;
  private static final int CYLINDER_GROUP = 64;
  private static final int JOURNAL = 72;
  private static final int RESERVE = 80;
  private static final int SEED = 84;
  private static final int HASH_KEY = 88;
  private static final int IDENTIFIER = 104;
  private static final int CREATED = 120;
  private static final int LABEL = 128;
  private static final int LABEL_BYTES = 64;
  private static final int MAX_RESERVE_PERCENT = 50;

  /** A feature's bit, in the field that says what an older release may do. */
  private record Flag(int field, int bit) {}

  /** {@link Feature#FRAG} has no flag, since the geometry shows it. */
  private static final Map<Feature, Flag> FLAGS =
      Map.of(
          Feature.EMBED,
          new Flag(INCOMPATIBLE_FEATURES, 1),
          Feature.IMMEDIATE,
          new Flag(INCOMPATIBLE_FEATURES, 2),
          Feature.ONEFLUSH,
          new Flag(INCOMPATIBLE_FEATURES, 4),
          Feature.PROTECT,
          new Flag(READ_ONLY_FEATURES, 1),
          Feature.DECAY,
          new Flag(COMPATIBLE_FEATURES, 2),
          Feature.HINTS,
          new Flag(COMPATIBLE_FEATURES, 1));

  private volatile Block sector;
  private final Geometry geometry;

  private Superblock(Block sector) {
    this.sector = sector;
    geometry =
        new Geometry(
            sector.getLong(SIZE),
            sector.getInt(BLOCK),
            sector.getInt(FRAGMENT),
            sector.getInt(GROUP),
            sector.getLong(CYLINDER_GROUP),
            sector.getLong(JOURNAL));
    if (reservePercent() < 0 || reservePercent() > MAX_RESERVE_PERCENT) {
      throw new IllegalArgumentException("the reserve must be from 0 to 50 percent");
    }
  }

  /** The superblock of a new file system. IllegalArgumentException for options out of range. */
  public static Superblock create(Geometry geometry, FormatOptions options) {

    Block sector = new Block(Arrays.copyOf(MAGIC, BYTES));
    sector.putInt(VERSION, FORMAT_VERSION);
    putFeatures(sector, options.features());
    sector.putLong(SIZE, geometry.sizeBytes());
    sector.putInt(BLOCK, geometry.blockBytes());
    sector.putInt(FRAGMENT, geometry.fragmentBytes());
    sector.putInt(GROUP, geometry.groupBytes());
    sector.putInt(INODE, Inode.BYTES);
    sector.putLong(CYLINDER_GROUP, geometry.cylinderGroupBytes());
    sector.putLong(JOURNAL, geometry.journalBytes());
    sector.putInt(RESERVE, options.reservePercent());
    sector.putInt(SEED, options.random().nextInt());
    sector.putLong(HASH_KEY, options.random().nextLong());
    sector.putLong(HASH_KEY + Long.BYTES, options.random().nextLong());
    putUuid(sector, options.uuid());
    sector.putLong(CREATED, options.clock().instant().getEpochSecond());
    putLabel(sector, options.label());
    return new Superblock(sector);
  }

  /** Reads the superblock or a copy. A TargetException says why it cannot be used. */
  public static Superblock read(Device device, long address) throws IOException {
    int length = Math.max(BYTES, device.sectorBytes());
    if (device.sizeBytes() - address < length) {
      String what = device.sizeBytes() == 0 ? "is empty" : "is too short to hold a file system";
      throw new TargetException(Reason.FOREIGN, what + "; format it with mkfs.cffs");
    }
    byte[] bytes = new byte[length];
    device.read(address, bytes, length);
    Superblock superblock = parse(Arrays.copyOf(bytes, BYTES), address);
    long needed = superblock.geometry.sizeBytes();
    if (device.sizeBytes() < needed) {
      throw new TargetException(
          Reason.TRUNCATED,
          "is truncated: it has %d bytes and its file system needs %d; get a whole copy"
              .formatted(device.sizeBytes(), needed));
    }
    return superblock;
  }

  /** Whether a sector begins as a superblock does, whatever follows. */
  public static boolean hasMagic(byte[] sector) {
    return Arrays.equals(sector, 0, MAGIC.length, MAGIC, 0, MAGIC.length);
  }

  private static Superblock parse(byte[] bytes, long address) {
    if (!hasMagic(bytes)) {
      throw new TargetException(
          Reason.FOREIGN, "holds no C-FFS superblock; if it held C-FFS, run fsck.cffs");
    }
    Block sector = new Block(bytes);
    if (sector.getInt(CHECKSUM) != checksum(bytes) || sector.getLong(ADDRESS) != address) {
      throw damaged("its checksum or address is wrong");
    }
    if (sector.getUnsignedInt(VERSION) > FORMAT_VERSION
        || hasUnknownFlag(sector, INCOMPATIBLE_FEATURES)) {
      throw new TargetException(
          Reason.NEWER, "has a newer format than this release knows; upgrade C-FFS");
    }
    if (sector.getInt(VERSION) == 0 || sector.getInt(INODE) != Inode.BYTES) {
      throw damaged("its version or inode size is impossible");
    }
    try {
      return new Superblock(sector);
    } catch (IllegalArgumentException e) {
      throw damaged(String.valueOf(e.getMessage()));
    }
  }

  private static boolean hasUnknownFlag(Block sector, int field) {
    int unknown = sector.getInt(field);
    for (Flag flag : FLAGS.values()) {
      unknown &= flag.field == field ? ~flag.bit : -1;
    }
    return unknown != 0;
  }

  private static void putFeatures(Block sector, Set<Feature> wanted) {
    FLAGS.forEach(
        (feature, flag) -> {
          int others = sector.getInt(flag.field) & ~flag.bit;
          sector.putInt(flag.field, wanted.contains(feature) ? others | flag.bit : others);
        });
  }

  private static TargetException damaged(String why) {
    return new TargetException(
        Reason.DAMAGED, "has a damaged superblock (" + why + "); run fsck.cffs");
  }

  private static int checksum(byte[] bytes) {
    return Block.checksum(0, bytes, VERSION, BYTES - VERSION);
  }

  /** Writes it at one of its addresses, without a flush. */
  public void write(Device device, long address) throws IOException {
    int length = Math.min(geometry.blockBytes(), Math.max(BYTES, device.sectorBytes()));
    Block copy = new Block(Arrays.copyOf(sector.bytes(), length));
    copy.putLong(ADDRESS, address);
    copy.putInt(CHECKSUM, checksum(copy.bytes()));
    device.write(address, copy.bytes(), length);
  }

  public Superblock withState(int state) {
    return edited(copy -> copy.putInt(STATE, state));
  }

  public Superblock resized(long sizeBytes) {
    return edited(copy -> copy.putLong(SIZE, geometry.fit(sizeBytes).sizeBytes()));
  }

  /** Takes on the content of a changed copy, once that is on the disk. */
  public void become(Superblock changed) {
    geometry.become(changed.geometry);
    sector = changed.sector;
  }

  public Superblock withJournal(long journalBytes) {
    return edited(copy -> copy.putLong(JOURNAL, journalBytes));
  }

  public Superblock withReserve(int percent) {
    return edited(copy -> copy.putInt(RESERVE, percent));
  }

  public Superblock withLabel(String label) {
    return edited(copy -> putLabel(copy, label));
  }

  public Superblock withUuid(UUID uuid) {
    return edited(copy -> putUuid(copy, uuid));
  }

  /** With these features as well. */
  public Superblock with(Set<Feature> added) {
    Set<Feature> all = features();
    all.addAll(added);
    return withFeatures(all);
  }

  /** With exactly these features. The caller makes sure that what is stored suits them. */
  public Superblock withFeatures(Set<Feature> features) {
    return edited(copy -> putFeatures(copy, features));
  }

  private Superblock edited(Consumer<Block> edit) {
    Block copy = new Block(sector.bytes().clone());
    edit.accept(copy);
    return new Superblock(copy);
  }

  private static void putLabel(Block sector, String text) {
    byte[] label = text.getBytes(StandardCharsets.UTF_8);
    if (label.length > LABEL_BYTES || text.indexOf(0) >= 0) {
      throw new IllegalArgumentException("the label must be at most 64 bytes, with no NUL");
    }
    sector.putBytes(LABEL, Arrays.copyOf(label, LABEL_BYTES), 0, LABEL_BYTES);
  }

  private static void putUuid(Block sector, UUID uuid) {
    ByteBuffer.wrap(sector.bytes(), IDENTIFIER, 2 * Long.BYTES)
        .putLong(uuid.getMostSignificantBits())
        .putLong(uuid.getLeastSignificantBits());
  }

  /** Whether the two agree on everything but the state and what resizing changes. */
  public boolean isCopyOf(Superblock other) {
    byte[] ours = sector.bytes();
    byte[] theirs = other.sector.bytes();
    return Arrays.equals(ours, VERSION, STATE, theirs, VERSION, STATE)
        && Arrays.equals(ours, BLOCK, JOURNAL, theirs, BLOCK, JOURNAL)
        && Arrays.equals(ours, RESERVE, BYTES, theirs, RESERVE, BYTES)
        && hasJournalOf(other);
  }

  /**
   * Whether the journals have the same length, or a resize explains the difference because the file
   * systems differ in size too.
   */
  public boolean hasJournalOf(Superblock other) {
    return geometry.journalBytes() == other.geometry.journalBytes()
        || geometry.sizeBytes() != other.geometry.sizeBytes();
  }

  /** Refuses a file system that this release can read but must not change. */
  public void requireWritable() {
    if (hasUnknownFlag(sector, READ_ONLY_FEATURES)) {
      throw new TargetException(
          Reason.NEWER, "has features that this release can only read; upgrade C-FFS");
    }
  }

  public Geometry geometry() {
    return geometry;
  }

  /** {@link #IN_USE} and {@link #ERRORS}. Only the primary's state means anything. */
  public int state() {
    return sector.getInt(STATE);
  }

  public boolean embedsInodes() {
    return has(Feature.EMBED);
  }

  /** The most data that an inode holds itself. */
  public int immediateBytes() {
    return has(Feature.IMMEDIATE) ? Inode.DATA_BYTES : 0;
  }

  public boolean has(Feature feature) {
    Flag flag = FLAGS.get(feature);
    return flag == null
        ? geometry.fragmentBytes() < geometry.blockBytes()
        : (sector.getInt(flag.field) & flag.bit) != 0;
  }

  public Set<Feature> features() {
    Set<Feature> features = EnumSet.allOf(Feature.class);
    features.removeIf(feature -> !has(feature));
    return features;
  }

  public int reservePercent() {
    return sector.getInt(RESERVE);
  }

  public int seed() {
    return sector.getInt(SEED);
  }

  /** The keyed hash of a name. */
  public int hash(byte[] name) {
    return (int) SipHash.of(sector.getLong(HASH_KEY), sector.getLong(HASH_KEY + Long.BYTES), name);
  }

  public UUID uuid() {
    ByteBuffer bytes = ByteBuffer.wrap(sector.bytes());
    return new UUID(bytes.getLong(IDENTIFIER), bytes.getLong(IDENTIFIER + Long.BYTES));
  }

  public String label() {
    int length = 0;
    while (length < LABEL_BYTES && sector.getByte(LABEL + length) != 0) {
      length++;
    }
    return new String(sector.bytes(), LABEL, length, StandardCharsets.UTF_8);
  }
}
