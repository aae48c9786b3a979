package org.cffs.fuse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.cffs.api.OpenOptions;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.cli.Durations;
import org.cffs.cli.Sizes;
import org.cffs.cli.Suggestions;
import org.cffs.cli.UsageException;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.lifecycle.Opener;
import picocli.CommandLine.TypeConversionException;

/** What the words after {@code -o} ask for. A later word overrules an earlier one. */
final class MountOptions {
  /** What the daemon does when the disk fails or proves damaged. Changes stop in any case. */
  enum OnError {
    CONTINUE,
    REMOUNT_READ_ONLY,
    PANIC
  }

  private static final int MAX_COMMIT_SECONDS = 86_400;

  private static final Map<String, MountFlag> CLEARING =
      Map.of(
          "rw", MountFlag.READ_ONLY,
          "suid", MountFlag.NO_SUID,
          "dev", MountFlag.NO_DEVICES,
          "exec", MountFlag.NO_EXEC,
          "async", MountFlag.SYNC,
          "symfollow", MountFlag.NO_SYMLINK_FOLLOW,
          "atime", MountFlag.NO_ACCESS_TIMES,
          "nostrictatime", MountFlag.STRICT_ACCESS_TIMES);

  /** These are meant for mount(8) or systemd, or ask for what is so anyway, or are mere hints. */
  private static final List<String> IGNORED =
      List.of(
          ("defaults auto noauto nofail _netdev user nouser users nousers owner noowner group"
                  + " nogroup loop silent loud acl user_xattr default_permissions nonempty barrier"
                  + " barrier=1 data=ordered seclabel"
                  + " norelatime diratime nodiratime lazytime nolazytime iversion noiversion nomand")
              .split(" "));

  private static final List<String> IGNORED_PREFIXES =
      List.of("x-", "X-", "comment=", "user=", "helper=", "uhelper=", "loop=");

  /** The kernel shows these, and mount(8) repeats them in a remount. */
  private static final List<String> SHOWN_PREFIXES =
      List.of("user_id=", "group_id=", "blksize=", "max_read=", "idmapped");

  /** File systems without owners, such as FAT, take these. */
  private static final List<String> OWNERSHIP =
      List.of("uid", "gid", "umask", "fmask", "dmask", "mode");

  /** These give users more rights, so a slip of the keys must not lead to one. */
  private static final List<String> NEVER_SUGGESTED =
      List.of(
          "suid",
          "dev",
          "exec",
          "symfollow",
          "rw",
          "allow_other",
          "user",
          "users",
          "owner",
          "group");

  private static final List<String> OWN =
      List.of(
          ("relatime nodefrag remount discard nodiscard norecovery noload offset= cache= commit= group="
                  + " transport= errors=")
              .split(" "));

  private final Set<MountFlag> flags = EnumSet.of(MountFlag.NO_SUID, MountFlag.NO_DEVICES);
  private final OpenOptions open = new OpenOptions();
  private long offsetBytes;
  private boolean usesLibfuse;
  private boolean remounts;
  private boolean discards;
  private boolean recovers = true;
  private OnError onError = OnError.REMOUNT_READ_ONLY;

  /** The words that were understood. */
  private final List<String> words = new ArrayList<>();

  private MountOptions() {}

  /**
   * Reads the arguments of {@code -o}.
   *
   * @param sloppy lets unknown options pass
   */
  static MountOptions parse(List<String> arguments, boolean root, boolean sloppy) {
    MountOptions options = new MountOptions();
    if (root) {
      options.flags.add(MountFlag.ALLOW_OTHER);
    }
    List<String> given = arguments.stream().flatMap(argument -> split(argument).stream()).toList();
    boolean remount = given.contains("remount");
    for (String word : given) {
      if (remount && SHOWN_PREFIXES.stream().anyMatch(word::startsWith)) {
        continue;
      }
      if (options.take(word)) {
        options.words.add(word);
      } else if (!sloppy) {
        throw unknown(word);
      }
    }
    return options;
  }

  /**
   * The options after a remount with these words. It is refused if it changes what cannot change.
   */
  MountOptions remounted(String more) {
    List<String> all = new ArrayList<>(words);
    all.addAll(split(more));
    // Only the last of equal words counts, so the list does not grow from one remount to the next.
    for (int at = all.size() - 1; at >= 0; at--) {
      if (all.lastIndexOf(all.get(at)) != at) {
        all.remove(at);
      }
    }
    MountOptions next = parse(all, flags.contains(MountFlag.ALLOW_OTHER), false);
    Map<String, Object> before = fixed();
    next.fixed()
        .forEach(
            (name, value) -> {
              if (!value.equals(before.get(name))) {
                throw new UsageException(
                    "mount option '"
                        + name
                        + "' cannot be changed on a live mount; unmount and mount again");
              }
            });
    return next;
  }

  private Map<String, Object> fixed() {
    return Map.of(
        "sync",
        flags.contains(MountFlag.SYNC),
        "dirsync",
        flags.contains(MountFlag.DIRECTORY_SYNC),
        "allow_other",
        flags.contains(MountFlag.ALLOW_OTHER),
        "noidmap",
        flags.contains(MountFlag.NO_IDMAP),
        "offset",
        offsetBytes,
        "cache",
        open.cacheBytes(),
        "group",
        open.grouping(),
        "nodefrag",
        open.defragment(),
        "transport",
        usesLibfuse);
  }

  /** The options as one argument of {@code -o}. */
  String text() {
    return String.join(",", words);
  }

  boolean remounts() {
    return remounts;
  }

  boolean discards() {
    return discards;
  }

  /** Whether a file system that was not unmounted may be recovered on the disk. */
  boolean recovers() {
    return recovers;
  }

  OnError onError() {
    return onError;
  }

  boolean isReadOnly() {
    return flags.contains(MountFlag.READ_ONLY);
  }

  Set<MountFlag> flags() {
    return flags;
  }

  long offsetBytes() {
    return offsetBytes;
  }

  boolean usesLibfuse() {
    return usesLibfuse;
  }

  OpenOptions openOptions() {
    AccessTimes unlessNever =
        flags.contains(MountFlag.STRICT_ACCESS_TIMES) ? AccessTimes.STRICT : AccessTimes.RELATIVE;
    return open.readOnly(flags.contains(MountFlag.READ_ONLY))
        .accessTimes(flags.contains(MountFlag.NO_ACCESS_TIMES) ? AccessTimes.NEVER : unlessNever);
  }

  /** At the commas, except those between double quotes, which fstab allows in a value. */
  private static List<String> split(String argument) {
    List<String> words = new ArrayList<>();
    boolean quoted = false;
    int start = 0;
    for (int at = 0; at < argument.length(); at++) {
      quoted ^= argument.charAt(at) == '"';
      if (argument.charAt(at) == ',' && !quoted) {
        words.add(argument.substring(start, at).strip());
        start = at + 1;
      }
    }
    words.add(argument.substring(start).strip());
    return words;
  }

  private boolean take(String word) {
    for (String prefix : IGNORED_PREFIXES) {
      if (word.startsWith(prefix)) {
        return true;
      }
    }
    int equals = word.indexOf('=');
    if (equals < 0 || IGNORED.contains(word)) {
      return takeSwitch(word);
    }
    try {
      return takeValue(word.substring(0, equals), word.substring(equals + 1));
    } catch (UsageException e) {
      throw new UsageException("mount option '" + word + "': " + e.getMessage());
    }
  }

  private boolean takeSwitch(String word) {
    if (word.equals("relatime") || word.equals("noatime") || word.equals("strictatime")) {
      flags.remove(MountFlag.NO_ACCESS_TIMES);
      flags.remove(MountFlag.STRICT_ACCESS_TIMES);
    }
    for (MountFlag flag : MountFlag.values()) {
      if (word.equals(flag.option())) {
        flags.add(flag);
        return true;
      }
    }
    switch (word) {
      case "nodefrag" -> open.defragment(false);
      case "remount" -> remounts = true;
      case "discard", "nodiscard" -> discards = word.equals("discard");
      case "norecovery", "noload" -> recovers = false;
      default -> flags.remove(CLEARING.get(word));
    }
    return word.isEmpty()
        || CLEARING.containsKey(word)
        || OWN.contains(word)
        || IGNORED.contains(word);
  }

  private boolean takeValue(String name, String value) {
    switch (name) {
      case "offset" -> offsetBytes = offset(value);
      case "cache" -> open.cacheBytes(cache(value));
      case "commit" -> open.commitInterval(commit(value));
      case "group" -> open.grouping(grouping(value));
      case "transport" -> usesLibfuse = isLibfuse(value);
      case "errors" -> onError = parseOnError(value);
      default -> {
        return false;
      }
    }
    return true;
  }

  private static long offset(String value) {
    long bytes = Sizes.parse(value);
    if (bytes % Geometry.SECTOR_BYTES != 0) {
      throw new UsageException("the offset is in bytes, and must be a multiple of 512");
    }
    return bytes;
  }

  private static long cache(String value) {
    long bytes = Sizes.parse(value);
    if (bytes < Opener.MIN_CACHE_BYTES) {
      throw new UsageException("the cache must be at least 1M");
    }
    long maxBytes = Runtime.getRuntime().maxMemory() / 2;
    if (bytes > maxBytes) {
      throw new UsageException(
          "the JVM's heap allows at most "
              + Sizes.format(maxBytes)
              + "; raise it with CFFS_JAVA_OPTS=-Xmx...");
    }
    return bytes;
  }

  private static Duration commit(String value) {
    Duration interval;
    try {
      interval = new Durations.Converter().convert(value);
    } catch (TypeConversionException e) {
      interval = Duration.ZERO;
    }
    if (interval.isZero()
        || interval.toMillis() % 1000 != 0
        || interval.toSeconds() > MAX_COMMIT_SECONDS) {
      throw new UsageException(
          "give whole seconds, from 1 to " + MAX_COMMIT_SECONDS + ", as in 30, 30s or 2m");
    }
    return interval;
  }

  private static OnError parseOnError(String value) {
    return switch (value) {
      case "continue" -> OnError.CONTINUE;
      case "remount-ro" -> OnError.REMOUNT_READ_ONLY;
      case "panic" -> OnError.PANIC;
      default -> throw new UsageException("choose remount-ro, continue or panic");
    };
  }

  private static Grouping grouping(String value) {
    return switch (value) {
      case "dir" -> Grouping.DIRECTORY;
      case "uid" -> Grouping.UID;
      case "pid" -> Grouping.PID;
      case "time" -> Grouping.TIME;
      case "none" -> Grouping.NONE;
      default -> throw new UsageException("choose dir, uid, pid, time or none");
    };
  }

  private static boolean isLibfuse(String value) {
    return switch (value) {
      case "kernel" -> false;
      case "libfuse" -> true;
      default -> throw new UsageException("choose kernel or libfuse");
    };
  }

  private static UsageException unknown(String word) {
    if (OWNERSHIP.contains(word.split("=", -1)[0])) {
      return new UsageException(
          "mount option '"
              + word
              + "' does not apply, since C-FFS stores each file's owner and mode; use chown or chmod");
    }
    List<String> known = new ArrayList<>(OWN);
    for (MountFlag flag : MountFlag.values()) {
      known.add(flag.option());
    }
    known.addAll(CLEARING.keySet().stream().sorted().toList());
    known.addAll(IGNORED);
    known.removeAll(NEVER_SUGGESTED);
    String hint = Suggestions.hint(word, known);
    return new UsageException(
        "unknown mount option '"
            + word
            + "'"
            + (hint.isEmpty() ? "; see 'cffs-mount --help'" : hint));
  }
}
