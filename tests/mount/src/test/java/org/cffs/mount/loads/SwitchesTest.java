package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.posix.Directory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Switching a technique off, or changing the geometry, changes the cost and not the result. */
class SwitchesTest extends LoadTest {
  private static final String WORK =
      """
      mkdir tree; tar -xf "$1" -C tree; cd tree; sync .
      cp -al data/1 linked; rm -r data/1 data/2/*/*3; mv data/3 src/moved
      for file in data/4/*/*7; do cat src/calls.h >> "$file"; done
      head -c 1000 /dev/zero > kilobyte
      find . -newer "$1" -exec touch -h -d @1 {} +
      """;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "-O ^embed            | rw                  | 1024",
        "-O ^frag             | rw                  | 4096",
        "-O ^immediate        | group=none          | 1024",
        "-b 64K -f 8K -g 1M   | nodefrag,cache=4M   | 8192",
        "-m 0                 | transport=libfuse   | 1024"
      })
  void theTreeComesOutTheSame(String format, String options, long kilobyteTakes)
      throws IOException {
    Path tar = SampleTree.tar(workspace.directory(), 400);
    Path host = workspace.directory();
    Mount mount = workspace.format("256M", (Object[]) format.split(" ")).mount(options);
    Stream.of(host, mount.root()).forEach(top -> Command.shell(WORK, tar).in(top).ok());
    mount.remountAndCheck();

    Command describe = Command.shell("cd tree; " + SampleTree.DESCRIBE);
    String expected = describe.in(host).ok();
    assertThat(describe.in(mount.root()).ok()).isEqualTo(expected);
    assertThat(new Directory(mount.root()).stat("tree/kilobyte").allocatedBytes())
        .isEqualTo(kilobyteTakes);
  }
}
