package org.cffs.cli;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.internal.format.Geometry;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Sizes as people type and read them. Every unit is a power of 1024, however it is spelt. */
public final class Sizes {
  private static final String UNITS = "KMGTPE";
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,20}(?:\\.\\d{1,20})?|\\.\\d{1,20}) ?(?:([KMGTPE])I?)?B?");

  private Sizes() {}

  /** For an option of type long. */
  public static final class Converter implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      try {
        return parse(text);
      } catch (UsageException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }

  /** For {@code --offset}. */
  public static final class OffsetConverter implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long offsetBytes = new Converter().convert(text);
      if (offsetBytes % Geometry.SECTOR_BYTES != 0) {
        throw new TypeConversionException("'" + text + "' is not a multiple of 512");
      }
      return offsetBytes;
    }
  }

  /**
   * Reads 4096, 10G, 10g, 10GB, 10GiB or 1.5T as bytes, dropping a part of a byte.
   *
   * @throws UsageException if the text is no size
   */
  public static long parse(String text) {
    Matcher size = SIZE.matcher(text.strip().toUpperCase(Locale.ROOT));
    if (!size.matches() || (size.group(2) == null && size.group(1).contains("."))) {
      throw new UsageException("'" + text + "' is not a size such as 4096, 64M, 10GiB or 1.5T");
    }
    int power = size.group(2) == null ? 0 : UNITS.indexOf(size.group(2)) + 1;
    BigInteger bytes =
        new BigDecimal(size.group(1))
            .multiply(BigDecimal.valueOf(1L << (10 * power)))
            .toBigInteger();
    if (bytes.bitLength() >= Long.SIZE) {
      throw new UsageException("'" + text + "' is too large; a size must be less than 8E");
    }
    return bytes.longValue();
  }

  /** With three or four digits at most: "512 B", "4 KiB", "1.5 TiB". */
  public static String format(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    int power = (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
    double value = (double) bytes / (1L << (10 * power));
    BigDecimal rounded = new BigDecimal(value, new MathContext(value < 1000 ? 3 : 4));
    return rounded.stripTrailingZeros().toPlainString() + " " + UNITS.charAt(power - 1) + "iB";
  }
}
