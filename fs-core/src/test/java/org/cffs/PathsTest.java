package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.cffs.Fixture.name;
import static org.cffs.api.FileSystem.ROOT;

import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PathsTest {
  private final Fixture f = new Fixture(16 << 20);
  private long file;

  @BeforeEach
  void fill() {
    long directory = f.mkdir(ROOT, "d");
    file = f.put(directory, "file", 1);
    f.fs.symlink(Caller.ROOT, directory, name("absolute"), name("/d/file"));
    f.fs.symlink(Caller.ROOT, directory, name("up"), name("../../.."));
    f.fs.symlink(Caller.ROOT, directory, name("loop"), name("loop"));
  }

  @AfterEach
  void close() {
    f.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"d/file", "//d/./file", "../d/file", "d/absolute", "d/up/d/file"})
  void pathsStayInsideTheFileSystem(String path) {
    assertThat(f.find(path)).isEqualTo(file);
  }

  @ParameterizedTest
  @CsvSource({"d/none,ENOENT", "d/file/,ENOTDIR", "d/file/x,ENOTDIR", "d/loop,ELOOP"})
  void badPathsGiveTheErrnoThatLinuxGives(String path, Errno errno) {
    assertThatExceptionOfType(FsException.class)
        .isThrownBy(() -> f.find(path))
        .extracting(FsException::errno)
        .isEqualTo(errno);
  }

  @Test
  void theLastSymlinkNeedNotBeFollowed() {
    assertThat(Cffs.resolve(f.fs, name("d/loop"), false).type()).isEqualTo(FileType.SYMLINK);
  }
}
