package org.cffs.internal.format;

import static org.cffs.internal.format.DamageException.require;

import java.util.EnumSet;
import java.util.Set;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Timestamp;
import org.jspecify.annotations.Nullable;

/** An inode where it lies: in a directory entry, the external table or the anchor. */
public record Inode(Block block, int offset) {
  public static final int BYTES = 208;

  /** The space for extents, or for an immediate file's content. */
  public static final int DATA_BYTES = 64;

  /** How many extents that is. */
  public static final int FILE_ROOT_EXTENTS = 3;

  /** The number, generation, mode and flags, which also open a link entry. */
  static final int PREFIX_BYTES = 16;

  public static final int SET_UID = 04000;
  public static final int SET_GID = 02000;
  public static final int PERMISSION_BITS = 07777;
  public static final int ACCESS_BITS = 0777;

  private static final int GENERATION = 8;
  private static final int MODE = 12;
  private static final int FLAGS = 14;
  private static final int NAMES = 16;
  private static final int UID = 20;
  private static final int GID = 24;
  private static final int PLACEMENT = 28;
  private static final int SIZE = 32;
  private static final int ALLOCATED = 40;
  private static final int SECONDS = 48;
  private static final int NANOS = 80;
  private static final int PARENT = 96;
  private static final int ATTRIBUTES = 104;
  private static final int KEY = 112;
  private static final int CHECKSUM = 116;
  private static final int NAME_DIRECTORIES = 120;
  private static final int NAME_OFFSETS = 128;
  static final int DATA = 144;

  private static final int STORAGE_BITS = 3;
  private static final int SMALL = 1;
  private static final int LARGE = 2;
  private static final int TRUNCATING = 4;
  private static final int STRICT = 8;

  /** The four times. */
  public enum Time {
    ACCESSED(0),
    MODIFIED(1),
    CHANGED(2),
    BORN(3);

    private final int slot;

    Time(int slot) {
      this.slot = slot;
    }
  }

  /** A blank inode in memory of its own, to be copied into its place. */
  public static Inode detached() {
    return new Inode(new Block(new byte[BYTES]), 0);
  }

  /** Makes a blank place hold a new inode with no name and no data. */
  public void initialise(long number, int generation, int mode, Timestamp now) {
    identify(number, generation, mode);
    setStorage(isDirectory() ? Storage.LARGE : Storage.IMMEDIATE);
    for (Time time : Time.values()) {
      setTime(time, now);
    }
  }

  void identify(long number, int generation, int mode) {
    block.putLong(offset, number);
    block.putInt(offset + GENERATION, generation);
    block.putShort(offset + MODE, mode);
  }

  public void copyFrom(Inode source) {
    block.putBytes(offset, source.block.bytes(), source.offset, BYTES);
  }

  public void erase() {
    block.clear(offset, BYTES);
  }

  /** Zero in a place that holds no inode. */
  public long number() {
    return block.getLong(offset);
  }

  public int generation() {
    return block.getInt(offset + GENERATION);
  }

  public int mode() {
    return block.getShort(offset + MODE);
  }

  public FileType type() {
    FileType type = FileType.of(mode());
    if (type == null) {
      throw new DamageException("an inode has no known type");
    }
    return type;
  }

  public boolean isDirectory() {
    return (mode() & ~PERMISSION_BITS) == FileType.DIRECTORY.bits();
  }

  public int permissions() {
    return mode() & PERMISSION_BITS;
  }

  public void setPermissions(int permissions) {
    block.putShort(offset + MODE, (mode() & ~PERMISSION_BITS) | (permissions & PERMISSION_BITS));
  }

  private int flagBits() {
    return block.getShort(offset + FLAGS);
  }

  private void setFlagBits(int mask, int bits) {
    block.putShort(offset + FLAGS, (flagBits() & ~mask) | bits);
  }

  private static int bit(InodeFlag flag) {
    return switch (flag) {
      case IMMUTABLE -> 16;
      case APPEND_ONLY -> 32;
      case NO_DUMP -> 64;
      case NO_ACCESS_TIME -> 128;
    };
  }

  public boolean has(InodeFlag flag) {
    return (flagBits() & bit(flag)) != 0;
  }

  /** The file system must have the feature of a flag that is turned on. */
  public void set(InodeFlag flag, boolean on) {
    setFlagBits(bit(flag), on ? bit(flag) : 0);
  }

  public Set<InodeFlag> flags() {
    Set<InodeFlag> flags = EnumSet.allOf(InodeFlag.class);
    flags.removeIf(flag -> !has(flag));
    return flags;
  }

  /** Whether its flags can be changed. Any other type has only those that it inherits. */
  public boolean takesFlags() {
    return isDirectory() || type() == FileType.REGULAR;
  }

  public Storage storage() {
    return switch (flagBits() & STORAGE_BITS) {
      case SMALL -> Storage.SMALL;
      case LARGE -> Storage.LARGE;
      default -> Storage.IMMEDIATE;
    };
  }

  /** Sets how data is held, and clears the data area and the checksum. */
  public void setStorage(Storage storage) {
    setFlagBits(
        STORAGE_BITS, storage == Storage.LARGE ? LARGE : storage == Storage.SMALL ? SMALL : 0);
    block.clear(offset + DATA, DATA_BYTES);
    setChecksum(0);
  }

  /** Whether space past the end is still to be freed. Such an inode is in the orphan table. */
  public boolean isTruncating() {
    return (flagBits() & TRUNCATING) != 0;
  }

  public void setTruncating(boolean truncating) {
    setFlagBits(TRUNCATING, truncating ? TRUNCATING : 0);
  }

  /** How many directory entries name it. The root counts as having one. */
  public int names() {
    return block.getInt(offset + NAMES);
  }

  /** The XOR of the directories of all its names; with one name left, that name's directory. */
  public long nameDirectories() {
    return block.getLong(offset + NAME_DIRECTORIES);
  }

  /** The XOR of the offsets of all its names in their directories. */
  public long nameOffsets() {
    return block.getLong(offset + NAME_OFFSETS);
  }

  /** Counts a name in (+1) or out (-1). */
  public void countName(long directory, long entryOffset, int delta) {
    block.putInt(offset + NAMES, names() + delta);
    block.putLong(offset + NAME_DIRECTORIES, nameDirectories() ^ directory);
    block.putLong(offset + NAME_OFFSETS, nameOffsets() ^ entryOffset);
  }

  public int uid() {
    return block.getInt(offset + UID);
  }

  public int gid() {
    return block.getInt(offset + GID);
  }

  public void setOwner(int uid, int gid) {
    block.putInt(offset + UID, uid);
    block.putInt(offset + GID, gid);
  }

  public @Nullable Placement placement() {
    int stored = block.getInt(offset + PLACEMENT);
    return stored == 0 ? null : new Placement(stored - 1, (flagBits() & STRICT) != 0);
  }

  public void setPlacement(@Nullable Placement placement) {
    block.putInt(offset + PLACEMENT, placement == null ? 0 : placement.cylinderGroup() + 1);
    setFlagBits(STRICT, placement != null && placement.strict() ? STRICT : 0);
  }

  public long size() {
    return block.getLong(offset + SIZE);
  }

  public void setSize(long sizeBytes) {
    block.putLong(offset + SIZE, sizeBytes);
  }

  /** The bytes of its extents, extent nodes, attribute block and not yet placed data. */
  public long allocatedBytes() {
    return block.getLong(offset + ALLOCATED);
  }

  public void addAllocated(long bytes) {
    block.putLong(offset + ALLOCATED, allocatedBytes() + bytes);
  }

  private int nanos(Time time) {
    return block.getInt(offset + NANOS + time.slot * Integer.BYTES);
  }

  public Timestamp time(Time time) {
    return new Timestamp(block.getLong(offset + SECONDS + time.slot * Long.BYTES), nanos(time));
  }

  public void setTime(Time time, Timestamp value) {
    block.putLong(offset + SECONDS + time.slot * Long.BYTES, value.seconds());
    block.putInt(offset + NANOS + time.slot * Integer.BYTES, value.nanos());
  }

  /** Records a change of content. */
  public void touch(Timestamp now) {
    setTime(Time.MODIFIED, now);
    setTime(Time.CHANGED, now);
  }

  /**
   * The directory of its only name, or in which it is embedded. With several names or none, it is a
   * directory that once named it, and may be gone.
   */
  public long parent() {
    return block.getLong(offset + PARENT);
  }

  public void setParent(long directory) {
    block.putLong(offset + PARENT, directory);
  }

  /** The address of its attribute block, or 0. */
  public long attributes() {
    return block.getLong(offset + ATTRIBUTES);
  }

  public void setAttributes(long address) {
    block.putLong(offset + ATTRIBUTES, address);
  }

  /** The grouping key, or 0 to be grouped with its directory. */
  public int key() {
    return block.getInt(offset + KEY);
  }

  public void setKey(int key) {
    block.putInt(offset + KEY, key);
  }

  /** The checksum of a small file's content. */
  public int checksum() {
    return block.getInt(offset + CHECKSUM);
  }

  public void setChecksum(int checksum) {
    block.putInt(offset + CHECKSUM, checksum);
  }

  /** The root of its extent tree. A directory's holds one entry, to fit in the locator table. */
  public ExtentNode root() {
    return new ExtentNode(block, offset + DATA, isDirectory() ? 1 : FILE_ROOT_EXTENTS);
  }

  /** The size of which its extents are multiples. */
  public int unitBytes(Geometry geometry) {
    return storage() == Storage.SMALL ? geometry.fragmentBytes() : geometry.blockBytes();
  }

  public DirectoryFields directory() {
    return new DirectoryFields(block, offset + DATA);
  }

  /** Where in the block an immediate file's content starts. */
  public int immediateOffset() {
    return offset + DATA;
  }

  public byte[] immediate() {
    return block.getBytes(offset + DATA, (int) size());
  }

  /** Fills a cleared data area. */
  public void setImmediate(byte[] content, int length) {
    block.putBytes(offset + DATA, content, 0, length);
  }

  public long device() {
    FileType type = type();
    boolean node = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    return node ? block.getLong(offset + DATA) : 0;
  }

  public void setDevice(long device) {
    block.putLong(offset + DATA, device);
  }

  /** Checks all that can be told from the inode alone. */
  public void check(Superblock superblock) {
    Geometry geometry = superblock.geometry();
    require(
        number() > 0
            && number() <= Tables.MAX_INODE
            && parent() > 0
            && parent() <= Tables.MAX_INODE,
        "an inode's number or parent is out of range");
    require(
        names() >= 0 && names() <= (isDirectory() ? 1 : FileSystem.MAX_LINKS),
        "an inode's link count is out of range");
    require(
        allocatedBytes() >= 0 && allocatedBytes() <= geometry.sizeBytes(),
        "an inode's allocated size is out of range");
    require(
        attributes() == 0 || geometry.holdsBlock(attributes()),
        "an inode's attributes lie outside the file system");
    require(
        block.getUnsignedInt(offset + PLACEMENT) <= geometry.cylinderGroups(),
        "an inode is placed in a cylinder group that does not exist");
    for (Time time : Time.values()) {
      require(nanos(time) >= 0 && nanos(time) < 1_000_000_000, "an inode's time is out of range");
    }
    require((flagBits() & STORAGE_BITS) != STORAGE_BITS, "an inode's storage is unknown");
    require(size() >= 0 && fitsItsType(superblock), "an inode's size or storage is impossible");
    if (storage() != Storage.IMMEDIATE) {
      root().check(geometry, unitBytes(geometry));
    }
    if (isDirectory()) {
      directory().check(size());
    }
  }

  private boolean fitsItsType(Superblock superblock) {
    Storage storage = storage();
    boolean fitsStorage =
        switch (storage) {
          case IMMEDIATE -> size() <= superblock.immediateBytes();
          case SMALL -> size() > 0 && size() <= Geometry.SMALL_FILE_BYTES;
          case LARGE -> size() <= FileSystem.MAX_FILE_BYTES;
        };
    boolean fitsType =
        switch (type()) {
          case REGULAR -> true;
          case DIRECTORY ->
              storage == Storage.LARGE
                  && size() <= DirectoryBlock.MAX_DIRECTORY_BYTES
                  && Align.is(size(), superblock.geometry().blockBytes());
          case SYMLINK ->
              storage != Storage.LARGE && size() > 0 && size() <= FileSystem.MAX_SYMLINK_BYTES;
          default -> storage == Storage.IMMEDIATE && size() == 0;
        };
    boolean mayTruncate = storage == Storage.LARGE && type() == FileType.REGULAR;
    return fitsStorage && fitsType && (mayTruncate || !isTruncating());
  }
}
