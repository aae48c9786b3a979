package org.cffs.control.layout;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Range;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.control.layout.DiskMap.Cell;
import org.cffs.control.layout.DiskMap.Row;
import org.cffs.internal.tree.WalkedName;
import org.junit.jupiter.api.Test;

class MapBuilderTest {
  @Test
  void aCellShowsItsMainDirectoryAndItsUse() {
    MapBuilder builder = new MapBuilder(4, 2);
    builder.addUsed(new Range(0, 512), directory("a"));
    builder.addUsed(new Range(512, 4096), directory("b"));
    builder.addUsed(new Range(1 << 20, 512), directory("c"));
    builder.addFree(new Range(4608, 2560));
    builder.addFree(new Range((1 << 20) + 512, 1536));
    int nobody = DiskMap.NOBODY;
    List<Cell> first =
        List.of(new Cell(0, 100), new Cell(0, 100), new Cell(0, 25), new Cell(nobody, 50));
    List<Row> rows = List.of(new Row(0, first), new Row(1 << 20, List.of(new Cell(1, 25))));
    long sizeBytes = (1 << 20) + 2048;
    assertThat(builder.build(sizeBytes))
        .isEqualTo(new DiskMap(sizeBytes, 2048, List.of("b", "c"), rows));
  }

  @Property(tries = 100, seed = "1")
  void everyRangeShowsInAMapOfBoundedSize(
      @ForAll @Size(min = 1, max = 50) List<@LongRange(max = 1L << 35) Long> sectors,
      @ForAll @LongRange(min = 1, max = 1L << 30) long lengthSectors) {
    MapBuilder builder = new MapBuilder(16, 8);
    sectors.forEach(
        at -> builder.addUsed(new Range(512 * at, 512 * lengthSectors), directory("d")));
    DiskMap map = builder.build(1L << 46);
    assertThat(map.rows()).hasSizeLessThanOrEqualTo(8);
    for (long at : sectors) {
      long cell = 512 * at / map.cellBytes();
      assertThat(map.rows())
          .anyMatch(
              row ->
                  row.offsetBytes() / map.cellBytes() == cell - cell % 16
                      && row.cells().get((int) (cell % 16)).directory() != DiskMap.NOBODY);
    }
  }

  private static WalkedName directory(String name) {
    Timestamp zero = new Timestamp(0, 0);
    Stat stat = new Stat(1, 1, FileType.DIRECTORY, 0, 2, 0, 0, 0, 0, 0, zero, zero, zero, zero);
    return WalkedName.top(stat).child(name.getBytes(UTF_8), stat);
  }
}
