package org.cffs.admin.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.cffs.admin.session.RawPath;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DestinationTest {
  @Test
  void noNameAndNoSymlinkLeadsOut(@TempDir Path scratch) throws IOException {
    Files.createSymbolicLink(scratch.resolve("link"), scratch);
    try (Destination destination = Destination.open(RawPath.of(scratch.toString()), 0)) {
      for (String name : List.of("..", ".", "", "../x", "/etc", "..\0")) {
        assertThatThrownBy(() -> destination.reach(names(name)))
            .hasMessageContaining("not a possible name");
      }
      assertThatThrownBy(() -> destination.reach(names("link", "link")))
          .hasMessage("not a directory");
    }
  }

  private static List<byte[]> names(String... names) {
    return Stream.of(names).map(name -> name.getBytes(UTF_8)).toList();
  }
}
