package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.nio.file.Path;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.posix.Directory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Quotas, set with {@code cffs quota} and met by ordinary users' calls. */
class QuotaTest extends LoadTest {
  private static final int OTHER_USER = 1001;
  private static final int GROUP = 77;
  private static final String EXCEEDED = "Disk quota exceeded";

  @ParameterizedTest
  @ValueSource(strings = {"transport=kernel", "transport=libfuse"})
  void aHardLimitOnSpaceStopsTheWriteAndSurvivesACrash(String transport) {
    Mount mount = openToAll(transport);
    quota(mount.root(), "--user", USER, "--hard-space", "4M");
    assertThat(errors(mount, USER, "cat /dev/zero > big")).contains(EXCEEDED);
    long size = new Directory(mount.root()).stat("big").sizeBytes();
    assertThat(size).isBetween(4L * MIB - 64 * KIB, 4L * MIB);
    assertThat(errors(mount, OTHER_USER, "head -c 5M /dev/zero > other; sync .")).isEmpty();

    mount.kill();
    mount.start();
    assertThat(used(mount, "bytes")).isBetween(size, 4L * MIB);
    assertThat(errors(mount, USER, "fallocate -l 1M more")).contains(EXCEEDED);
    String rewrite = "dd if=/dev/urandom of=big bs=1M count=3 conv=notrunc,fsync status=none";
    assertThat(errors(mount, USER, rewrite + "; rm big; fallocate -l 3M more")).isEmpty();
    unmountAndCheck(mount);
  }

  @Test
  void aGroupsMembersShareItsLimitOnFiles() {
    Mount mount = openToAll("rw");
    quota(mount.root(), "--group", GROUP, "--hard-files", 3);
    assertThat(errors(mount, USER, "mkdir d; touch f; ln f d/second-name")).isEmpty();
    assertThat(errors(mount, OTHER_USER, "ln -s f s")).isEmpty();
    mount.remountAndCheck();
    assertThat(errors(mount, OTHER_USER, "touch refused")).contains(EXCEEDED);
    assertThat(mount.root().resolve("refused")).doesNotExist();
    assertThat(errors(mount, OTHER_USER, "rm s; touch allowed")).isEmpty();
  }

  @Test
  void useFollowsChown() {
    Mount mount = openToAll("rw");
    quota(mount.root(), "--group", GROUP, "--hard-space", "1M");
    mount.shell("head -c 2M /dev/zero > f; chown \"$1\" f", USER).ok();
    assertThat(used(mount, "bytes")).isEqualTo(2 * MIB);
    assertThat(used(mount, "files")).isEqualTo(1);
    assertThat(errors(mount, USER, "chgrp " + GROUP + " f")).contains(EXCEEDED);
    assertThat(mount.shell("stat -c %g f; chown 0 f").ok()).isEqualTo("0\n");
    assertThat(used(mount, "bytes")).isZero();
    unmountAndCheck(mount);
  }

  @Test
  void aSoftLimitHardensWhenTheGraceEnds() {
    Mount mount = openToAll("rw");
    quota(mount.root(), "--user", USER, "--soft-space", "1M", "--soft-files", 1, "--grace", "2s");
    assertThat(errors(mount, USER, "touch a b; fallocate -l 2M a")).isEmpty();
    Machine.await("files are refused", () -> errors(mount, USER, "mktemp -p .").contains(EXCEEDED));
    Machine.await(
        "space is refused", () -> errors(mount, USER, "seq 2000 >> b").contains(EXCEEDED));
    assertThat(errors(mount, USER, "rm a; : > b; fallocate -l 2M b")).isEmpty();
  }

  private Mount openToAll(String options) {
    Mount mount = workspace.format("64M").mount(options);
    mount.shell("chmod 777 .").ok();
    return mount;
  }

  private static String quota(Path directory, Object... options) {
    return Command.launcher("cffs", "quota").with(options).with(directory).ok();
  }

  private static long used(Mount mount, String resource) {
    String json = quota(mount.root(), "--json", "--user", USER);
    JsonObject report = JsonParser.parseString(json).getAsJsonObject();
    JsonObject row = report.getAsJsonArray("quotas").get(0).getAsJsonObject();
    return row.getAsJsonObject(resource).get("used").getAsLong();
  }

  private static String errors(Mount mount, int user, String script) {
    return mount.shell(script).as(user, GROUP).run().err();
  }
}
