package org.cffs.fsck.survey;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.cffs.fsck.survey.Runs.Run;

class RunsTest {
  @Property(seed = "1", tries = 500)
  void behavesAsASetOfBits(
      @ForAll @Size(max = 30) List<@IntRange(max = 2000) Integer> ranges,
      @ForAll @IntRange(max = 200) int start,
      @ForAll @IntRange(min = 1, max = 60) int length) {
    Runs runs = new Runs();
    BitSet bits = new BitSet();
    for (int range : ranges) {
      runs.add(range / 10, range / 10 + range % 10 + 1);
      bits.set(range / 10, range / 10 + range % 10 + 1);
    }

    int end = start + length;
    List<Run> parts = new ArrayList<>();
    for (int at = bits.nextSetBit(start);
        at >= 0 && at < end;
        at = bits.nextSetBit(bits.nextClearBit(at))) {
      parts.add(new Run(at, Math.min(end, bits.nextClearBit(at))));
    }
    assertThat(runs.within(start, end)).isEqualTo(parts);
    assertThat(runs.endOf(start)).isEqualTo(bits.nextClearBit(start));
    assertThat(runs.span(start, end))
        .isEqualTo(
            parts.isEmpty()
                ? null
                : new Run(parts.get(0).start(), parts.get(parts.size() - 1).end()));
  }
}
