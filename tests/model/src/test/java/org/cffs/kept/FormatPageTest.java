package org.cffs.kept;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;

/** Reading the kept image by each table of offsets in docs/format.md gives the known values. */
class FormatPageTest {
  private static final Path PAGE = Path.of("../../docs/format.md");
  private static final Path FIELDS = Path.of("src/test/resources/format-1-fields.txt");
  private static final Pattern ROW = Pattern.compile("\\| (\\d+) \\| s?(\\d+)\\b");
  private static final Pattern DUMP = Pattern.compile("(?m)^(\\p{XDigit}{8}) (( \\p{XDigit}{2})+)");

  @Test
  void everyOffsetAndSizeIsRight() throws IOException {
    Map<String, Long> addresses = new HashMap<>();
    Map<String, String> expected = new HashMap<>();
    for (String line : Files.readAllLines(FIELDS)) {
      if (!line.startsWith("#")) {
        String[] columns = line.split(" \\| ");
        addresses.put(columns[0], Long.parseLong(columns[1]));
        expected.put(columns[0], columns[2]);
      }
    }

    assertThat(readByThePage(addresses)).containsExactlyInAnyOrderEntriesOf(expected);
  }

  @Test
  void theWorkedExampleShowsTheKeptBytes() throws IOException {
    SparseImage image = Kept.load("large-blocks").image();

    assertThat(DUMP.matcher(Files.readString(PAGE)).results())
        .isNotEmpty()
        .allSatisfy(
            line -> {
              byte[] shown = HexFormat.ofDelimiter(" ").parseHex(line.group(2).strip());
              assertThat(image.get(Long.parseLong(line.group(1), 16), shown.length))
                  .as(line.group())
                  .isEqualTo(shown);
            });
  }

  private static Map<String, String> readByThePage(Map<String, Long> addresses) throws IOException {
    SparseImage image = Kept.load("default").image();
    Replay.read(image.device(), Superblock.read(image.device(), 0)).images().forEach(image::put);
    Map<String, String> found = new HashMap<>();
    String heading = "";
    for (String line : Files.readAllLines(PAGE)) {
      Matcher row = ROW.matcher(line);
      if (line.startsWith("#")) {
        heading = line.replaceFirst("#+ ", "");
      } else if (row.lookingAt()) {
        assertThat(addresses).as("the tables that have an example").containsKey(heading);
        byte[] field =
            image.get(
                addresses.get(heading) + Long.parseLong(row.group(1)),
                Integer.parseInt(row.group(2)));
        found.merge(heading, field.length + ":" + value(field), (row1, row2) -> row1 + " " + row2);
      }
    }
    return found;
  }

  private static String value(byte[] field) {
    if (field.length > Long.BYTES) {
      CRC32C crc = new CRC32C();
      crc.update(field);
      return "%08x".formatted(crc.getValue());
    }
    long number = 0;
    for (int at = 0; at < field.length; at++) {
      number |= Byte.toUnsignedLong(field[at]) << (at * Byte.SIZE);
    }
    return Long.toUnsignedString(number);
  }
}
