package org.cffs.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import org.cffs.api.Feature;

/** Reads the settings that mkfs.cffs and cffs tune share. A mistake is a UsageException. */
public final class SettingWords {
  private SettingWords() {}

  /** As tune2fs does, it takes "random" and "time" for a new one, and "clear" for zeros. */
  public static UUID uuid(String text) {
    if (text.equals("random") || text.equals("time")) {
      return UUID.randomUUID();
    }
    if (text.equals("clear")) {
      return new UUID(0, 0);
    }
    if (!text.matches("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}")) {
      throw new UsageException(
          "'" + text + "' is not a UUID such as 2f1c5a0e-7b34-4d1a-9c55-0e6d8a41b7f3");
    }
    return UUID.fromString(text);
  }

  public static int reservePercent(String text) {
    if (!text.matches("\\d{1,3}%?")) {
      throw new UsageException("the reserve must be a whole percentage, not '" + text + "'");
    }
    return Integer.parseInt(text.replace("%", ""));
  }

  /** Whether each feature that is named is to be on; "^" before its name means off. */
  public static Map<Feature, Boolean> features(List<String> switches) {
    List<String> names = Arrays.stream(Feature.values()).map(Words::of).toList();
    Map<Feature, Boolean> features = new TreeMap<>();
    for (String word : switches) {
      String name = word.replaceFirst("^\\^", "");
      if (!names.contains(name)) {
        String hint = Suggestions.hint(name, names);
        throw new UsageException(
            "unknown feature '%s'%s"
                .formatted(
                    name, hint.isEmpty() ? "; there are " + String.join(", ", names) : hint));
      }
      features.put(Feature.valueOf(name.toUpperCase(Locale.ROOT)), !word.startsWith("^"));
    }
    return features;
  }
}
