package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuotaMountTest extends Administered {
  @ParameterizedTest
  @ValueSource(strings = {"kernel", "libfuse"})
  void aLimitSetByRootBindsAUserAndSurvivesACrash(String transport) {
    Machine.requireRoot();
    Mount mount = workspace.format("64M", "-L", "shared").mount("transport=" + transport);
    assertThat(shell(mount, "cffs info .").ok()).contains("shared").doesNotContain("not mounted");
    shell(mount, "chmod 777 .; cffs quota --user 1000 --hard-space 4M .").ok();
    mount.kill();
    mount.start();
    Result user =
        shell(
                mount,
                "cffs quota --user 1000 --hard-space 0 . || head -c 5M /dev/zero >f || cffs quota .")
            .as(1000, 1000)
            .run();
    assertThat(user.err()).contains("only root or the user who mounted", "quota exceeded");
    assertThat(user.ok()).containsPattern("user +1000 .* 4 MiB").doesNotContain("root");
  }
}
