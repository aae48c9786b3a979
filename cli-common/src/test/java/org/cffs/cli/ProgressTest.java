package org.cffs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;

class ProgressTest {
  private final ByteArrayOutputStream screen = new ByteArrayOutputStream();
  private long nanos;
  private final Progress progress =
      new Progress(new PrintStream(screen), () -> nanos, "Copying", 4096, Sizes::format);

  @Test
  void quickWorkShowsNothing() {
    progress.advance(4096);
    progress.close();
    assertThat(screen.size()).isZero();
  }

  @Test
  void longWorkShowsABarAndErasesIt() {
    nanos = 1_000_000_000;
    progress.advance(1024);
    progress.advance(1024);
    progress.close();
    assertThat(screen.toString(StandardCharsets.UTF_8))
        .isEqualTo("\r\033[KCopying [######------------------] 25% 1 KiB\r\033[K");
  }
}
