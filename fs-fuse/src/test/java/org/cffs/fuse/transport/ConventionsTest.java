package org.cffs.fuse.transport;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions;
import org.cffs.api.Quotas;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConventionsTest {
  @Test
  void mappedPagesThatFitOnlyInPartGiveAnError(@TempDir Path scratch) throws IOException {
    Path image = Files.write(scratch.resolve("image"), new byte[16 << 20]);
    try (Device device = Cffs.openDevice(image, 0, true)) {
      Cffs.format(device, new FormatOptions());
      try (FileSystem fs = Cffs.open(device, new OpenOptions())) {
        fs.quotas().setLimits(Quotas.Kind.USER, 7, new Quotas.Limits(0, 96 << 10, 0, 0));
        long file =
            fs.create(
                    new Caller(7, 7, 1),
                    ROOT,
                    "f".getBytes(US_ASCII),
                    FileType.REGULAR.bits(),
                    0,
                    0)
                .inode();
        assertThatExceptionOfType(FsException.class)
            .isThrownBy(
                () -> new Conventions(fs).writeMapped(file, 0, ByteBuffer.allocate(128 << 10)))
            .extracting(FsException::errno)
            .isEqualTo(Errno.EDQUOT);
        assertThat(fs.stat(file).sizeBytes()).isEqualTo(96 << 10);
      }
    }
  }
}
