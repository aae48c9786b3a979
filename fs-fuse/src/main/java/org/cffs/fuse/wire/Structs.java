package org.cffs.fuse.wire;

import java.util.Set;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import org.cffs.fuse.transport.FlagIoctls;
import org.cffs.fuse.transport.Statfs;
import org.cffs.internal.os.DeviceNumbers;

/** Writes the structures of replies. A node ID is the inode number. */
public final class Structs {
  private static final int ENTRY_BYTES = 128;
  private static final int DIRENT_HEADER_BYTES = 24;

  /** Only the kernel changes the file system, so what it has cached stays true. */
  private static final long CACHE_SECONDS = Integer.MAX_VALUE;

  /** Programs size their buffers by st_blksize, and each write costs a round trip. */
  private static final int PREFERRED_IO_BYTES = 64 << 10;

  private static final int STATX_BASIC_AND_BIRTH = 0xFFF;

  /** Immutable, append-only and nodump. Linux 6.18 does not pass them on to programs. */
  private static final int STATX_ATTRIBUTES = 0x70;

  private static final int SECTOR_BYTES = 512;
  private static final long MAX_U32 = 0xFFFF_FFFFL;

  private Structs() {}

  /** A fuse_entry_out. The kernel counts one lookup for it. */
  public static void putEntry(Reply reply, Stat stat) {
    reply.putLong(stat.inode()).putLong(Integer.toUnsignedLong(stat.generation()));
    reply.putLong(CACHE_SECONDS).putLong(cacheSeconds(sectors(stat), stat)).putLong(0);
    putAttr(reply, stat, sectors(stat));
  }

  /** A fuse_entry_out without a node: a missing name, or in a listing a name without attributes. */
  public static void putNoEntry(Reply reply) {
    reply.putZeros(16).putLong(CACHE_SECONDS).putZeros(ENTRY_BYTES - 24);
  }

  /** A fuse_attr_out. */
  public static void putAttributes(Reply reply, Stat stat) {
    putAttributes(reply, stat, sectors(stat));
  }

  /** A fuse_attr_out with the given st_blocks. */
  public static void putAttributes(Reply reply, Stat stat, long sectors) {
    reply.putLong(cacheSeconds(sectors, stat)).putLong(0);
    putAttr(reply, stat, sectors);
  }

  /** A fuse_statx_out with the given stx_blocks. */
  public static void putStatx(Reply reply, Stat stat, long sectors, Set<InodeFlag> flags) {
    reply.putLong(cacheSeconds(sectors, stat)).putZeros(24);
    reply.putInt(STATX_BASIC_AND_BIRTH).putInt(PREFERRED_IO_BYTES);
    reply.putLong(FlagIoctls.bits(flags) & STATX_ATTRIBUTES);
    reply.putInt(links(stat)).putInt(stat.uid()).putInt(stat.gid());
    reply.putShort(stat.mode()).putShort(0);
    reply
        .putLong(stat.inode())
        .putLong(stat.sizeBytes())
        .putLong(sectors)
        .putLong(STATX_ATTRIBUTES);
    putStatxTime(reply, stat.accessed());
    putStatxTime(reply, stat.born());
    putStatxTime(reply, stat.changed());
    putStatxTime(reply, stat.modified());
    reply.putInt((int) DeviceNumbers.major(stat.device()));
    reply.putInt((int) DeviceNumbers.minor(stat.device())).putZeros(120);
  }

  /** A fuse_statfs_out. */
  public static void putStatfs(Reply reply, Volume volume) {
    Statfs counts = Statfs.of(volume);
    int block = counts.blockBytes();
    reply.putLong(counts.blocks()).putLong(counts.freeBlocks()).putLong(counts.availableBlocks());
    reply.putLong(counts.files()).putLong(counts.freeFiles());
    reply.putInt(block).putInt(FileSystem.MAX_NAME_BYTES).putInt(block).putZeros(28);
  }

  /** A fuse_dirent. */
  public static void putDirent(Reply reply, byte[] name, Stat stat, long next) {
    reply.putLong(stat.inode()).putLong(next).putInt(name.length).putInt(stat.mode() >> 12);
    reply.putBytes(name).putZeros(-name.length & 7);
  }

  /** The room that a name takes in a listing, with or without its fuse_entry_out. */
  public static int listedBytes(int nameBytes, boolean withEntry) {
    return (withEntry ? ENTRY_BYTES : 0) + DIRENT_HEADER_BYTES + ((nameBytes + 7) & ~7);
  }

  /** A store through a mapping gives a file its first block without telling the daemon. */
  private static long cacheSeconds(long sectors, Stat stat) {
    return sectors == 0 && stat.sizeBytes() > 0 && stat.type() == FileType.REGULAR
        ? 0
        : CACHE_SECONDS;
  }

  private static void putAttr(Reply reply, Stat stat, long sectors) {
    reply.putLong(stat.inode()).putLong(stat.sizeBytes()).putLong(sectors);
    reply.putLong(stat.accessed().seconds()).putLong(stat.modified().seconds());
    reply.putLong(stat.changed().seconds());
    reply.putInt(stat.accessed().nanos()).putInt(stat.modified().nanos());
    reply.putInt(stat.changed().nanos());
    reply.putInt(stat.mode()).putInt(links(stat)).putInt(stat.uid()).putInt(stat.gid());
    reply.putInt((int) DeviceNumbers.encode(stat.device())).putInt(PREFERRED_IO_BYTES).putInt(0);
  }

  private static void putStatxTime(Reply reply, Timestamp time) {
    reply.putLong(time.seconds()).putInt(time.nanos()).putInt(0);
  }

  /** A file that lies inside its inode takes no space, but tar takes no blocks for all hole. */
  public static long sectors(Stat stat) {
    boolean tiny = stat.type() == FileType.REGULAR && stat.sizeBytes() < SECTOR_BYTES;
    long bytes = Math.max(stat.allocatedBytes(), tiny ? stat.sizeBytes() : 0);
    return (bytes + SECTOR_BYTES - 1) / SECTOR_BYTES;
  }

  private static int links(Stat stat) {
    return (int) Math.min(stat.links(), MAX_U32);
  }
}
