package org.cffs.admin.image;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.cli.Sizes;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Printable;
import org.cffs.internal.os.DeviceNumbers;
import org.jspecify.annotations.Nullable;

/**
 * One line of a listing, and its JSON.
 *
 * @param mode the permissions in octal
 * @param device a device node's numbers, as "major:minor"
 * @param target a symlink's, escaped
 */
record ListedFile(
    String path,
    FileType type,
    long inode,
    String mode,
    long links,
    long uid,
    long gid,
    long sizeBytes,
    long allocatedBytes,
    Timestamp accessed,
    Timestamp modified,
    Timestamp changed,
    Timestamp born,
    @Nullable String device,
    @Nullable String target) {

  private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm");
  private static final long YEAR_10000_SECONDS = 253_402_300_800L;

  static ListedFile of(FileSystem fileSystem, String path, Stat stat) {
    FileType type = stat.type();
    boolean isDevice = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
    return new ListedFile(
        path,
        type,
        stat.inode(),
        String.format("%04o", stat.permissions()),
        stat.links(),
        Integer.toUnsignedLong(stat.uid()),
        Integer.toUnsignedLong(stat.gid()),
        stat.sizeBytes(),
        stat.allocatedBytes(),
        stat.accessed(),
        stat.modified(),
        stat.changed(),
        stat.born(),
        isDevice ? DeviceNumbers.name(stat.device()) : null,
        type == FileType.SYMLINK ? Printable.escape(fileSystem.readLink(stat.inode())) : null);
  }

  /** As {@code ls -ln} would show it. */
  String longLine(boolean units) {
    String size = units ? Sizes.format(sizeBytes).replace(" ", "") : Long.toString(sizeBytes);
    return String.format(
        Locale.ROOT,
        "%s %3d %5d %5d %11s %s %s%s",
        modeLetters(),
        links,
        uid,
        gid,
        device == null ? size : device,
        localTime(modified.seconds()),
        path,
        target == null ? "" : " -> " + target);
  }

  private String modeLetters() {
    int permissions = Integer.parseInt(mode, 8);
    StringBuilder letters = new StringBuilder().append("?pc?d?b?-?l?s".charAt(type.bits() >> 12));
    for (int who = 0; who < 3; who++) {
      int rights = permissions >> (6 - 3 * who);
      boolean special = (permissions & (Inode.SET_UID >> who)) != 0;
      String execute = special ? (who == 2 ? "Tt" : "Ss") : "-x";
      letters.append("-r".charAt(rights >> 2 & 1)).append("-w".charAt(rights >> 1 & 1));
      letters.append(execute.charAt(rights & 1));
    }
    return letters.toString();
  }

  private static String localTime(long seconds) {
    return seconds > -YEAR_10000_SECONDS && seconds < YEAR_10000_SECONDS
        ? TIME.format(Instant.ofEpochSecond(seconds).atZone(ZoneId.systemDefault()))
        : "@" + seconds;
  }
}
