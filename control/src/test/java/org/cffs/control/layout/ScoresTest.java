package org.cffs.control.layout;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.cffs.api.Layout.Range;
import org.cffs.control.layout.Survey.FreeSpace;
import org.cffs.internal.tree.Contiguity;
import org.junit.jupiter.api.Test;

class ScoresTest {
  private static final int BLOCK = 4096;

  @Test
  void aFileScoresTheShareOfBlocksThatFollowTheirPredecessor() {
    assertThat(Contiguity.withinFile(List.of(blocks(10, 5)), BLOCK))
        .isEqualTo(new Contiguity(1, 4, 4));
    assertThat(Contiguity.withinFile(List.of(blocks(10, 2), blocks(12, 1), blocks(20, 2)), BLOCK))
        .isEqualTo(new Contiguity(0.75, 3, 4));
    assertThat(Contiguity.withinFile(List.of(blocks(11, 1), blocks(10, 1)), BLOCK))
        .isEqualTo(new Contiguity(0, 0, 1));
  }

  @Test
  void aFileOfOneBlockOrNoneHasNoJoin() {
    assertThat(Contiguity.withinFile(List.of(blocks(10, 1)), BLOCK)).isEqualTo(Contiguity.NONE);
    assertThat(Contiguity.withinFile(List.of(), BLOCK)).isEqualTo(Contiguity.NONE);
  }

  @Test
  void betweenFilesOrderAndPaddingDoNotCountButAGapOfABlockDoes() {
    List<Range> pieces = List.of(blocks(1, 1), new Range(0, 512), blocks(3, 1));
    assertThat(Contiguity.betweenFiles(pieces, BLOCK)).isEqualTo(new Contiguity(0.5, 1, 2));
  }

  @Test
  void freeSpaceIsFragmentedWhereNoGroupFits() {
    FreeSpaceTally tally = new FreeSpaceTally(3 * BLOCK);
    tally.add(blocks(0, 1));
    tally.add(blocks(10, 3));
    assertThat(tally.total())
        .isEqualTo(new FreeSpace(16384, 2, 12288, 0.25, Map.of(4096L, 4096L, 8192L, 12288L)));
  }

  private static Range blocks(long first, long count) {
    return new Range(first * BLOCK, count * BLOCK);
  }
}
