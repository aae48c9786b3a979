package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.posix.Directory;
import org.junit.jupiter.api.Test;

/** The daemon's memory levels off. {@code -Dcffs.walkedFiles=1000000} runs this at full size. */
class MemoryTest extends LoadTest {
  private static final int FILES = Integer.getInteger("cffs.walkedFiles", 30_000);
  private static final int FILES_PER_DIRECTORY = 200;
  private static final int WALKS = 5;

  @Test
  void walkingAgainAndAgainTakesNoMoreMemory() {
    Mount mount = workspace.format("16G").mount("cache=2M");
    Directory root = new Directory(mount.root());
    for (int file = 0; file < FILES; file++) {
      String directory = "d" + file / FILES_PER_DIRECTORY;
      if (file % FILES_PER_DIRECTORY == 0) {
        root.mkdir(directory);
      }
      root.create(directory + "/" + file).close();
    }
    // Otherwise three collections in four leave some garbage in place, and count it as live.
    mount.env("CFFS_JAVA_OPTS", "-XX:MarkSweepAlwaysCompactCount=1").remount();
    List<Long> liveBytes = new ArrayList<>();
    for (int walk = 0; walk < WALKS; walk++) {
      // A remount that changes nothing makes the kernel drop this file system's unused names.
      String script = "mount -i -o remount \"$PWD\"; find . -type f -printf '%s\\n' | wc -l";
      assertThat(mount.shell(script).limit(Duration.ofMinutes(10)).ok()).isEqualTo(FILES + "\n");
      liveBytes.add(liveHeapBytes(mount));
    }
    assertThat(liveBytes.get(WALKS - 1))
        .as("the live heap after each walk: %s", liveBytes)
        .isLessThan(liveBytes.get(1) + FILES * 8L);
    System.out.println("live heap after each walk of " + FILES + " files: " + liveBytes);
    unmountAndCheck(mount);
  }

  /** The histogram collects the garbage first, and ends with the total. */
  private static long liveHeapBytes(Mount mount) {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    String histogram = Command.of(jcmd, mount.daemon().pid(), "GC.class_histogram").ok().strip();
    return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1));
  }
}
