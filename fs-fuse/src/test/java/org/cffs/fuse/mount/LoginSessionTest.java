package org.cffs.fuse.mount;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LoginSessionTest {
  @ParameterizedTest
  @CsvSource({
    "0::/user.slice/user-0.slice/session-1.scope, true",
    "1:name=systemd:/user.slice/user-1000.slice/user@1000.service/app.slice/terminal.scope, true",
    "0::/user.slice/user-1000.slice/user@1000.service/app.slice/backup.service, false",
    "0::/system.slice/mnt-data.mount, false",
    "0::/system.slice/container.scope, false"
  })
  void onlyAUsersScopeIsLeft(String cgroup, boolean left) {
    assertThat(LoginSession.isUserScope("4:memory:/\n" + cgroup + "\n")).isEqualTo(left);
  }
}
