package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;

/** A round trip is the cost of FUSE, so the number for each file must not creep up. */
class RoundTripsTest extends MountCommandTest {
  private static final int FILES = 500;

  @Test
  void eachFileCostsOnlyTheRequestsThatTheKernelInsistsOn() {
    Mount mount = format("32M").mount();
    mount.shell("for ((n = 0; n < $1; n++)); do echo text > f$n; done", FILES).ok();
    Map<String, Integer> creating = requestsForEachFile(mount);
    // Linux 6.18 also asks for the directory's attributes again, and 7.3 does not.
    creating.remove("getattr", 1);
    assertThat(creating).isEqualTo(Map.of("lookup", 1, "mknod", 1, "getxattr", 1, "write", 1));

    mount.remount();
    mount.shell("grep -rc text .; for pass in {1..5}; do cat f* missing || true; done").ok();
    // After a read, the kernel asks once for the new access time.
    assertThat(requestsForEachFile(mount)).isEqualTo(Map.of("read", 1, "getattr", 1));
  }

  /** The disk is an image on another mount, whose daemon is stopped. */
  @Test
  void requestsAreServedWhileAnotherWaitsForTheDisk() {
    Mount disk = format("64M").mount();
    String out =
        shell(
                """
                mkfs.cffs -q "$1/inner.img" 16M
                cffs-mount "$1/inner.img" mnt
                echo cached > mnt/first
                kill -STOP $2
                trap "kill -CONT $2" EXIT
                sync mnt/first & waiting=$!
                until grep -q "(sync) [SD]" /proc/$waiting/stat; do sleep 0.05; done
                echo passed > mnt/second
                cat mnt/first mnt/second
                kill -0 $waiting
                kill -CONT $2
                wait $waiting
                umount mnt
                """,
                disk.root(),
                disk.daemon().pid())
            .ok();
    assertThat(out).isEqualTo("cached\npassed\n");
  }

  /** Since the mount began, rounded. */
  private static Map<String, Integer> requestsForEachFile(Mount mount) {
    String json = Command.launcher("cffs", "stats", "--json", mount.root()).ok();
    JsonObject counts =
        JsonParser.parseString(json).getAsJsonObject().getAsJsonObject("operations");
    Map<String, Integer> requests = new TreeMap<>();
    for (String name : counts.keySet()) {
      requests.put(name, Math.round(counts.get(name).getAsFloat() / FILES));
    }
    requests.values().removeIf(count -> count == 0);
    return requests;
  }
}
