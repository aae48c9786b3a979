package org.cffs.fuse.mount;

import static java.lang.Long.parseUnsignedLong;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.internal.os.DeviceNumbers;

/**
 * A mapping through which a process can change a file.
 *
 * @param process its directory in /proc
 * @param range the addresses, as its {@code map_files} directory names them
 * @param path as that process sees it
 * @param dirty whether it has pages that the kernel has not yet written back
 */
record Mapping(Path process, String range, long inode, String path, boolean dirty) {
  private static final int HEX = 16;
  private static final Pattern DIRTY = Pattern.compile("(?m)^(Shared|Private)_Dirty: +[1-9]");

  /** The flag "sh" is set only if the file was opened for writing. */
  private static final Pattern SHARED = Pattern.compile("(?m)^VmFlags:.* sh ");

  /** Those of one file system's files, in the processes that this user may inspect. */
  static List<Mapping> allOn(long device) {
    String number = "%02x:%02x".formatted(DeviceNumbers.major(device), DeviceNumbers.minor(device));
    Pattern entry =
        Pattern.compile(
            "(?dm)^(\\w+)-(\\w+) ...s \\w+ " + number + " (\\d+) +(.*)\n(?s:.*?)^VmFlags:.*");
    List<Mapping> mappings = new ArrayList<>();
    for (Path process : Processes.all()) {
      // To fill smaps the kernel walks every page, so it is read only where it matters.
      if (Processes.read(process.resolve("maps")).contains(" " + number + " ")) {
        Matcher found = entry.matcher(Processes.read(process.resolve("smaps")));
        while (found.find()) {
          if (SHARED.matcher(found.group()).find()) {
            mappings.add(of(process, found));
          }
        }
      }
    }
    return mappings;
  }

  private static Mapping of(Path process, Matcher entry) {
    String range =
        "%x-%x"
            .formatted(
                parseUnsignedLong(entry.group(1), HEX), parseUnsignedLong(entry.group(2), HEX));
    return new Mapping(
        process,
        range,
        parseUnsignedLong(entry.group(3)),
        entry.group(4),
        DIRTY.matcher(entry.group()).find());
  }
}
