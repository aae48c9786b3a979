package org.cffs.nio;

import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.api.OpenOptions;

/**
 * The options of {@code newFileSystem}, as {@link CffsFileSystemProvider} describes them. Other
 * keys are ignored, since the same map is offered to every provider.
 *
 * @param sizeBytes 0 if none is given
 * @param cacheBytes 0 if none is given
 */
record ImageOptions(boolean create, long sizeBytes, boolean readOnly, long cacheBytes) {
  private static final long MIN_CACHE_BYTES = 1 << 20;
  private static final String UNITS = "KMGTP";
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,18}) ?(?:([KMGTP])I?)?B?", Pattern.CASE_INSENSITIVE);

  static ImageOptions parse(Map<String, ?> options) {
    ImageOptions parsed =
        new ImageOptions(
            flag(options, "create"),
            bytes(options, "size"),
            flag(options, "readOnly"),
            bytes(options, "cache"));
    if (parsed.create && parsed.readOnly) {
      throw new IllegalArgumentException("the options create and readOnly exclude each other");
    }
    if (parsed.cacheBytes != 0 && parsed.cacheBytes < MIN_CACHE_BYTES) {
      throw new IllegalArgumentException("the option cache must be at least 1M");
    }
    return parsed;
  }

  /** Whether the options ask for a new image, and not for another provider's kind of file. */
  static boolean askForImage(Map<String, ?> options) {
    return options.containsKey("size") && flag(options, "create");
  }

  OpenOptions forOpening() {
    OpenOptions options = new OpenOptions().readOnly(readOnly);
    return cacheBytes == 0 ? options : options.cacheBytes(cacheBytes);
  }

  private static boolean flag(Map<String, ?> options, String key) {
    String text = Objects.toString(options.get(key), "false");
    if (!text.equals("true") && !text.equals("false")) {
      throw new IllegalArgumentException(
          "the option " + key + " must be true or false, not '" + text + "'");
    }
    return text.equals("true");
  }

  private static long bytes(Map<String, ?> options, String key) {
    Object value = options.get(key);
    if (value == null) {
      return 0;
    }
    Matcher size = SIZE.matcher(value.toString());
    if (size.matches()) {
      String unit = size.group(2);
      int shift = unit == null ? 0 : 10 * (UNITS.indexOf(unit.toUpperCase(Locale.ROOT)) + 1);
      long count = Long.parseLong(size.group(1));
      if (count > 0 && count <= Long.MAX_VALUE >> shift) {
        return count << shift;
      }
    }
    throw new IllegalArgumentException(
        "the option "
            + key
            + " must be a number of bytes or a size such as 64M, not '"
            + value
            + "'");
  }
}
