package org.cffs.admin.place;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PathListTest {
  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void aMarkedListIsReadWithAnyLineEnds(String charset) throws IOException {
    String list = Character.toString(0xFEFF) + "/a b\r\n\r\n \t\n/é\r/c";
    assertThat(read(list.getBytes(Charset.forName(charset)), false))
        .containsExactly("/a b", "/é", "/c");
  }

  @Test
  void namesBetweenNulsAreTakenByteForByte() throws IOException {
    assertThat(read("a\r\nb\0 \0\377\0".getBytes(ISO_8859_1), false))
        .containsExactly("a\\x0d\\x0ab", " ", "\\xff");
    assertThat(read("one\nname".getBytes(ISO_8859_1), true)).containsExactly("one\\x0aname");
  }

  @Test
  void unmarkedUtf16IsNotTakenForNulSeparatedLetters() {
    assertThatThrownBy(() -> read("/a\n/b\n".getBytes(UTF_16LE), false))
        .hasMessageContaining("UTF-16");
  }

  private static List<String> read(byte[] list, boolean nulSeparated) throws IOException {
    return PathList.read(new ByteArrayInputStream(list), nulSeparated).stream()
        .map(entry -> entry.choose(path -> false).toString())
        .toList();
  }
}
