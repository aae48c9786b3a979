package org.cffs.nio;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.fsck.Fsck;

/** Makes, opens and checks images for the tests. */
final class TestImages {
  private TestImages() {}

  static URI uri(Path image) {
    return URI.create("cffs:" + image.toUri().getRawPath());
  }

  static FileSystem create(Path image) throws IOException {
    return FileSystems.newFileSystem(uri(image), Map.of("create", true, "size", "64M"));
  }

  static void assertClean(Path image) throws IOException {
    try (Device device = Cffs.openDevice(image, 0, false)) {
      assertThat(Fsck.check(device)).as("what fsck finds").isEmpty();
    }
  }

  static byte[] noise(long seed, int lengthBytes) {
    byte[] bytes = new byte[lengthBytes];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }
}
