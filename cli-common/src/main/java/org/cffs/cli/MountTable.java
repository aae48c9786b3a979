package org.cffs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.internal.os.DeviceNumbers;

/** The kernel's table of mounts. Reading it touches no mount, so a dead one does no harm. */
public final class MountTable {
  private static final Path TABLE = Path.of("/proc/self/mountinfo");
  private static final Pattern OCTAL_ESCAPE = Pattern.compile("\\\\([0-3][0-7]{2})");

  /**
   * One mount. In its paths each char stands for a byte; see {@link #decode}.
   *
   * @param device as in {@link org.cffs.internal.os.FileStatus#container}
   * @param root the directory of the file system that the mount shows
   */
  public record Row(long device, String root, String directory, String type, String source) {
    public boolean isCffs() {
      return type.equals("fuse.cffs") || type.equals("fuseblk.cffs");
    }

    /** Then the source is a block device that starts where the file system does. */
    public boolean isBlockMount() {
      return type.startsWith("fuseblk");
    }
  }

  private MountTable() {}

  /** In the order of mounting. */
  public static List<Row> read() {
    return parse(table());
  }

  /**
   * The options of the mount on top at a directory: its own, and then its file system's. Each list
   * starts with ro or rw.
   */
  public static List<String> optionsAt(String directory) {
    List<String> options = List.of();
    for (String line : table().split("\n", -1)) {
      if (!line.isEmpty() && decode(row(line).directory()).equals(directory)) {
        String[] fields = line.split(" ", -1);
        options = List.of(fields[5], fields[fields.length - 1]);
      }
    }
    return options;
  }

  private static String table() {
    try {
      return Files.readString(TABLE, ISO_8859_1);
    } catch (IOException e) {
      throw new CommandException(TABLE + ": cannot be read; mount /proc first", e);
    }
  }

  /** Reads the form that proc_pid_mountinfo(5) gives. */
  public static List<Row> parse(String table) {
    return Pattern.compile("\n")
        .splitAsStream(table)
        .filter(line -> !line.isEmpty())
        .map(MountTable::row)
        .toList();
  }

  /** A path of a row as Java would name it. */
  public static String decode(String bytes) {
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }

  private static Row row(String line) {
    List<String> fields = List.of(line.split(" ", -1));
    int separator = fields.indexOf("-");
    String[] numbers = fields.get(2).split(":", -1);
    return new Row(
        DeviceNumbers.of(Integer.parseInt(numbers[0]), Integer.parseInt(numbers[1])),
        unescape(fields.get(3)),
        unescape(fields.get(4)),
        fields.get(separator + 1),
        unescape(fields.get(separator + 2)));
  }

  private static String unescape(String field) {
    return OCTAL_ESCAPE
        .matcher(field)
        .replaceAll(
            octal ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(octal.group(1), 8))));
  }
}
