package org.cffs.fuse.libfuse;

import static org.cffs.fuse.wire.Structs.sectors;

import java.time.Instant;
import java.util.function.Consumer;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/** Conversions between the file system's values and the C library's. */
final class Structs {
  private static final long UTIME_NOW = (1 << 30) - 1;
  private static final long UTIME_OMIT = (1 << 30) - 2;

  private Structs() {}

  static void fill(FileStat into, Stat stat) {
    into.st_ino.set(stat.inode());
    into.st_mode.set(stat.mode());
    into.st_nlink.set(stat.links());
    into.st_uid.set(Integer.toUnsignedLong(stat.uid()));
    into.st_gid.set(Integer.toUnsignedLong(stat.gid()));
    into.st_size.set(stat.sizeBytes());
    into.st_blocks.set(sectors(stat));
    long major = stat.device() >>> 32;
    long minor = stat.device() & 0xffffffffL;
    into.st_rdev.set((minor & 0xff) | (major << 8) | ((minor & ~0xffL) << 12));
    fill(into.st_atim, stat.accessed());
    fill(into.st_mtim, stat.modified());
    fill(into.st_ctim, stat.changed());
  }

  static void fill(Statvfs into, Volume volume) {
    into.f_bsize.set(volume.blockBytes());
    into.f_frsize.set(volume.fragmentBytes());
    into.f_blocks.set(volume.capacityBytes() / volume.fragmentBytes());
    into.f_bfree.set(volume.freeBytes() / volume.fragmentBytes());
    into.f_bavail.set(volume.availableBytes() / volume.fragmentBytes());
    into.f_files.set(volume.files() + volume.freeFiles());
    into.f_ffree.set(volume.freeFiles());
    into.f_namemax.set(FileSystem.MAX_NAME_BYTES);
  }

  private static void fill(Timespec into, Timestamp time) {
    into.tv_sec.set(time.seconds());
    into.tv_nsec.set(time.nanos());
  }

  /** From the kernel's 12 bits of major and 20 of minor to {@link Stat#device}. */
  static long device(long rdev) {
    return (((rdev >> 8) & 0xfff) << 32) | (rdev & 0xff) | ((rdev >> 12) & 0xfff00);
  }

  static Timestamp now() {
    return Timestamp.of(Instant.now());
  }

  /** Hands on one of utimensat(2)'s times, unless it is to be left alone. */
  static void ifSet(Timespec time, Consumer<Timestamp> action) {
    long nanos = time.tv_nsec.longValue();
    if (nanos == UTIME_NOW) {
      action.accept(now());
    } else if (nanos != UTIME_OMIT) {
      action.accept(new Timestamp(time.tv_sec.longValue(), (int) nanos));
    }
  }
}
