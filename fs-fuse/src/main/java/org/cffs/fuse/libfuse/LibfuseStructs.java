package org.cffs.fuse.libfuse;

import static org.cffs.fuse.wire.Structs.sectors;

import java.time.Instant;
import java.util.function.Consumer;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import org.cffs.fuse.transport.Statfs;
import org.cffs.internal.os.DeviceNumbers;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/** Conversions between the file system's values and the C library's. */
final class LibfuseStructs {
  private static final long UTIME_NOW = (1 << 30) - 1;
  private static final long UTIME_OMIT = (1 << 30) - 2;

  private LibfuseStructs() {}

  static void fill(FileStat into, Stat stat) {
    into.st_ino.set(stat.inode());
    into.st_mode.set(stat.mode());
    into.st_nlink.set(stat.links());
    into.st_uid.set(Integer.toUnsignedLong(stat.uid()));
    into.st_gid.set(Integer.toUnsignedLong(stat.gid()));
    into.st_size.set(stat.sizeBytes());
    into.st_blocks.set(sectors(stat));
    into.st_rdev.set(DeviceNumbers.encode(stat.device()));
    fill(into.st_atim, stat.accessed());
    fill(into.st_mtim, stat.modified());
    fill(into.st_ctim, stat.changed());
  }

  static void fill(Statvfs into, Volume volume) {
    Statfs counts = Statfs.of(volume);
    into.f_bsize.set(counts.blockBytes());
    into.f_frsize.set(counts.blockBytes());
    into.f_blocks.set(counts.blocks());
    into.f_bfree.set(counts.freeBlocks());
    into.f_bavail.set(counts.availableBlocks());
    into.f_files.set(counts.files());
    into.f_ffree.set(counts.freeFiles());
    into.f_namemax.set(FileSystem.MAX_NAME_BYTES);
  }

  private static void fill(Timespec into, Timestamp time) {
    into.tv_sec.set(time.seconds());
    into.tv_nsec.set(time.nanos());
  }

  static Timestamp now() {
    return Timestamp.of(Instant.now());
  }

  static boolean isNow(Timespec time) {
    return time.tv_nsec.longValue() == UTIME_NOW;
  }

  /** Hands on one of utimensat(2)'s times, unless it is to be left alone. */
  static void ifSet(Timespec time, Consumer<Timestamp> action) {
    long nanos = time.tv_nsec.longValue();
    if (isNow(time)) {
      action.accept(now());
    } else if (nanos != UTIME_OMIT) {
      action.accept(new Timestamp(time.tv_sec.longValue(), (int) nanos));
    }
  }
}
