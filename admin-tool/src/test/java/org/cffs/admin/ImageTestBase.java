package org.cffs.admin;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test an empty image in a directory of its own. */
abstract class ImageTestBase {
  @TempDir Path scratch;
  TestImage image;

  @BeforeEach
  void format() throws IOException {
    image = TestImage.in(scratch);
  }
}
