package org.cffs.reader.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.LinkedHashMap;
import java.util.Map;
import org.cffs.api.Timestamp;
import org.cffs.control.tree.BytePaths;
import org.jspecify.annotations.Nullable;

/** The pax records that apply to an entry. Each char of a key or a value stands for one byte. */
final class Records {
  /** The first sparse format repeats two keys; their values are gathered under this one. */
  static final String SPARSE_PAIRS = "GNU.sparse.pairs";

  private static final int MAX_RECORDS = 10_000;
  private static final int MAX_LENGTH_DIGITS = 9;

  private final Map<String, String> values = new LinkedHashMap<>();

  Records copy() {
    Records copy = new Records();
    copy.values.putAll(values);
    return copy;
  }

  /** Adds records of the form "LENGTH KEY=VALUE\n". */
  void parse(byte[] bytes) throws IOException {
    String text = new String(bytes, ISO_8859_1);
    StringBuilder pairs = new StringBuilder();
    for (int at = 0, end; at < text.length() && text.charAt(at) != 0; at = end) {
      int digits = at;
      while (digits < text.length()
          && (text.charAt(digits) == ' ' || text.charAt(digits) == '\t')) {
        digits++;
      }
      int space = text.indexOf(' ', digits);
      int equals = text.indexOf('=', at);
      require(space > digits && space - digits <= MAX_LENGTH_DIGITS && equals > space);
      end = at + (int) count(text.substring(digits, space));
      require(end > equals + 1 && end <= text.length() && text.charAt(end - 1) == '\n');
      String key = text.substring(space + 1, equals).stripLeading();
      String value = text.substring(equals + 1, end - 1);
      if (key.equals("GNU.sparse.offset") || key.equals("GNU.sparse.numbytes")) {
        pairs.append(value).append(',');
      } else {
        values.put(key, value);
      }
      require(values.size() <= MAX_RECORDS);
    }
    if (pairs.length() > 0) {
      values.put(SPARSE_PAIRS, pairs.toString());
    }
  }

  void put(String key, byte[] value) {
    values.put(key, new String(value, ISO_8859_1));
  }

  /** With the empty values, which for an attribute mean just that. */
  Map<String, String> all() {
    return values;
  }

  /** An empty value cancels an earlier one. */
  @Nullable String text(String key) {
    String value = values.get(key);
    return value == null || value.isEmpty() ? null : value;
  }

  /** A path, which ends at a NUL as it does for tar. */
  byte[] path(String key, byte[] otherwise) {
    String value = text(key);
    return value == null
        ? otherwise
        : BytePaths.untilNul(value.getBytes(ISO_8859_1), 0, value.length());
  }

  long number(String key, long otherwise) throws IOException {
    String value = text(key);
    return value == null ? otherwise : count(value);
  }

  Timestamp time(String key, Timestamp otherwise) throws IOException {
    String value = text(key);
    if (value == null) {
      return otherwise;
    }
    require(value.matches("-?\\d{1,18}(\\.\\d{0,40})?"));
    BigDecimal time = new BigDecimal(value);
    BigDecimal seconds = time.setScale(0, RoundingMode.FLOOR);
    return new Timestamp(seconds.longValue(), time.subtract(seconds).movePointRight(9).intValue());
  }

  /** A decimal number that is not negative. */
  static long count(String digits) throws IOException {
    try {
      long value = Long.parseLong(digits);
      require(value >= 0);
      return value;
    } catch (NumberFormatException e) {
      throw new IOException("its extended header holds a malformed number", e);
    }
  }

  private static void require(boolean holds) throws IOException {
    if (!holds) {
      throw new IOException("its extended header is malformed");
    }
  }
}
