package org.cffs.admin.resize;

import java.util.Locale;
import org.cffs.cli.Sizes;
import picocli.CommandLine.ITypeConverter;

/**
 * The SIZE of {@code cffs resize}.
 *
 * @param bytes the size, or how much to add; 0 for the two words
 */
public record WantedSize(Kind kind, long bytes) {
  /** How it was written. */
  public enum Kind {
    EXACTLY,
    MORE,
    MAX,
    MIN
  }

  /** For an argument of this type. */
  public static final class Converter implements ITypeConverter<WantedSize> {
    @Override
    public WantedSize convert(String text) {
      if (text.equalsIgnoreCase("max") || text.equalsIgnoreCase("min")) {
        return new WantedSize(Kind.valueOf(text.toUpperCase(Locale.ROOT)), 0);
      }
      boolean more = text.startsWith("+");
      return new WantedSize(
          more ? Kind.MORE : Kind.EXACTLY,
          new Sizes.Converter().convert(text.substring(more ? 1 : 0)));
    }
  }
}
