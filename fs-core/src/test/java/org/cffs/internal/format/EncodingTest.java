package org.cffs.internal.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class EncodingTest {
  @Example
  void sipHashGivesThePublishedValue() {
    byte[] message = new byte[15];
    for (int at = 0; at < message.length; at++) {
      message[at] = (byte) at;
    }
    assertThat(SipHash.of(0x0706050403020100L, 0x0f0e0d0c0b0a0908L, message))
        .isEqualTo(0xa129ca6149be45e5L);
  }

  @Example
  void escapingKeepsTextAndHidesControls() {
    assertThat(Printable.escape("né\u001b[2J\\".getBytes(StandardCharsets.UTF_8)))
        .isEqualTo("né\\x1b[2J\\\\");
  }

  @Property(seed = "1")
  void anEscapedNameIsPrintableAndGivesItsBytesBack(@ForAll byte[] name) {
    String text = Printable.escape(name);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Matcher part = Pattern.compile("\\\\x(..)|\\\\(\\\\)|(.)").matcher(text);
    while (part.find()) {
      if (part.group(1) != null) {
        bytes.write(Integer.parseInt(part.group(1), 16));
      } else {
        bytes.writeBytes(
            part.group(part.group(2) != null ? 2 : 3).getBytes(StandardCharsets.UTF_8));
      }
    }
    assertThat(text).doesNotContainPattern("\\p{Cc}");
    assertThat(bytes.toByteArray()).isEqualTo(name);
  }

  @Property(seed = "1", tries = 200)
  void anyFlippedBitOfASealedBlockIsNoticed(
      @ForAll int seed, @ForAll @IntRange(max = 4096 * 8 - 1) int bit) {
    byte[] bytes = Block.blank(4096, Anchor.ID).sealed(seed, 8192, 7);
    assertThat(new Block(bytes).hasValidChecksum(seed)).isTrue();
    bytes[bit / 8] ^= (byte) (1 << bit % 8);
    assertThat(new Block(bytes).hasValidChecksum(seed)).isFalse();
  }
}
