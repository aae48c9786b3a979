package org.cffs.fuse.mount;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountSpec;
import org.jspecify.annotations.Nullable;

/**
 * A line of the kernel's mount table. Reading it touches no mount, so a dead one does no harm.
 *
 * @param device "major:minor", which no other file system has while this one is mounted
 */
record MountEntry(String device, String directory, String type, String source, boolean readOnly) {
  private static final Path TABLE = Path.of("/proc/self/mountinfo");

  /** In the order of mounting. */
  static List<MountEntry> all() {
    try {
      List<MountEntry> entries = new ArrayList<>();
      for (String line : Files.readString(TABLE, ISO_8859_1).split("\n", -1)) {
        if (!line.isEmpty()) {
          entries.add(parse(line));
        }
      }
      return entries;
    } catch (IOException e) {
      throw new MountException(TABLE + ": cannot be read; mount /proc first");
    }
  }

  /** What is mounted on top at that directory, or null. */
  static @Nullable MountEntry at(String directory) {
    MountEntry top = null;
    for (MountEntry entry : all()) {
      if (entry.directory.equals(directory)) {
        top = entry;
      }
    }
    return top;
  }

  static MountEntry parse(String line) {
    List<String> fields = List.of(line.split(" ", -1));
    int separator = fields.indexOf("-");
    return new MountEntry(
        fields.get(2),
        unescape(fields.get(4)),
        fields.get(separator + 1),
        unescape(fields.get(separator + 2)),
        fields.get(separator + 3).startsWith("ro"));
  }

  /** True for a bind mount too. */
  boolean isSameMount(MountEntry other) {
    return device.equals(other.device) && source.equals(other.source);
  }

  boolean isOnTop() {
    return equals(at(directory));
  }

  boolean isCffs() {
    return isBlockMount() || type.equals("fuse." + MountSpec.SUBTYPE);
  }

  boolean isBlockMount() {
    return type.equals("fuseblk." + MountSpec.SUBTYPE);
  }

  /** A space, tab, newline or backslash stands as a backslash and three octal digits. */
  private static String unescape(String field) {
    StringBuilder bytes = new StringBuilder();
    int at = 0;
    while (at < field.length()) {
      boolean escaped = field.charAt(at) == '\\' && at + 4 <= field.length();
      bytes.append(escaped ? (char) Integer.parseInt(field, at + 1, at + 4, 8) : field.charAt(at));
      at += escaped ? 4 : 1;
    }
    return new String(bytes.toString().getBytes(ISO_8859_1), UTF_8);
  }
}
