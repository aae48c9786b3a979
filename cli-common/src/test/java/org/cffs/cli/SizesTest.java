package org.cffs.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizesTest {
  @ParameterizedTest
  @CsvSource({
    "0, 0", "4096, 4096", "512B, 512", "10G, 10737418240", "10g, 10737418240",
    "10GiB, 10737418240", "10 gb, 10737418240", "1.5T, 1649267441664", ".5k, 512", "1.1K, 1126"
  })
  void readsSizesAsPeopleTypeThem(String text, long bytes) {
    assertThat(Sizes.parse(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "G", "-1", "1.5", "1,5G", "10X", "1e3", "10iB", "8E", "10GG"})
  void refusesTheRest(String text) {
    assertThatThrownBy(() -> Sizes.parse(text)).hasMessageStartingWith("'" + text + "' is");
  }

  @ParameterizedTest
  @CsvSource({"1023, 1023 B", "4096, 4 KiB", "1047552, 1023 KiB", "1649267441664, 1.5 TiB"})
  void writesFewDigits(long bytes, String text) {
    assertThat(Sizes.format(bytes)).isEqualTo(text);
  }

  @Property(seed = "1")
  void readsBackWhatItWrites(@ForAll @LongRange(max = 1L << 62) long bytes) {
    assertThat(Sizes.parse(Sizes.format(bytes))).isCloseTo(bytes, withinPercentage(0.6));
  }
}
