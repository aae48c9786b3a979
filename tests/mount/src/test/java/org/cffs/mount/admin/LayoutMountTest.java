package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.api.Test;

class LayoutMountTest extends Administered {
  @Test
  void placedFilesStayThroughDefragAndTrim() {
    Mount mount = workspace.format("512M").mount();
    String fingerprint = "find . -type f -printf '%p %i %T@ %C@ ' -exec cksum {} ';' | sort";
    shell(
            mount,
            "mkdir d; for n in $'\\xff\\n' {1..40}; do head -c 9000 /dev/urandom >\"d/$n\"; done; rm d/*[05]")
        .ok();
    String before = shell(mount, fingerprint + " | cksum").ok();
    assertThat(shell(mount, "printf 'd/\\xff\\n\\0d/7\\0' | cffs place --group 3 --from -").ok())
        .contains("Placed 2 files");
    assertThat(shell(mount, "cffs defrag d; cffs trim .; cffs groups .; cffs layout .").ok())
        .contains("Examined 34 files", "Trimmed", "Least used", "Between files  1.000");
    mount.remountAndCheck();
    assertThat(shell(mount, "cffs where --json d/$'\\xff\\n' | grep cylinderGroup").ok())
        .matches("(\\s*\"cylinderGroup\": 3,){2}\n");
    assertThat(shell(mount, fingerprint + " | cksum").ok()).isEqualTo(before);
  }

  @Test
  void aUserMovesWhatTheKernelLetsThemWriteAndSeesWhatTheyCanList() {
    Machine.requireRoot();
    Machine.requirePrograms("setfacl");
    Mount mount = workspace.format("512M").mount();
    shell(
            mount,
            """
            mkdir -p closed/secret; chmod 700 closed
            for n in by-group by-acl denied other closed/secret/f; do head -c 9000 /dev/zero >$n; done
            chgrp 2000 by-group denied; chmod 660 by-group; chmod 606 denied
            setfacl -m u:1000:rw by-acl
            """)
        .ok();
    Result user =
        shell(
                mount,
                "setpriv --reuid 1000 --regid 1000 --groups 2000 bash -c \"$1\"",
                "cffs place -g 2 by-group by-acl denied other; cffs layout .")
            .run();
    assertThat(user.err())
        .contains("denied: permission denied", "other: permission denied")
        .hasLineCount(2);
    assertThat(user.ok())
        .contains("Placed 2 files", "1 could not be read")
        .doesNotContain("secret");
  }
}
