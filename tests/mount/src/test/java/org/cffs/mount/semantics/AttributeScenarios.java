package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.XATTR_CREATE;
import static org.cffs.mount.posix.Flags.XATTR_REPLACE;
import static org.cffs.mount.semantics.LibfuseLimit.ACLS;

import java.nio.file.Path;
import java.util.List;
import jnr.constants.platform.Errno;

/** Extended attributes. */
final class AttributeScenarios extends Scenarios {
  AttributeScenarios(Path path) {
    super(path);
  }

  @Scenario
  void everyNamespaceKeepsEmptyAndBinaryValues() {
    sh("touch f; mkdir d");
    for (String name : List.of("f", "d")) {
      for (String space : List.of("user.", "trusted.", "security.")) {
        keeps(name, space + "empty", "");
        keeps(name, space + "binary", "\0" + noise(300) + "\0");
      }
      lasting(() -> assertThat(dir.attributeNames(name)).hasSize(6).contains("trusted.empty"));
    }
  }

  @Scenario
  void flagsAndRemovalAreExact() {
    dir.put("f", "");
    fails(Errno.ENODATA, () -> dir.setAttribute("f", "user.a", "1", XATTR_REPLACE));
    dir.setAttribute("f", "user.a", "1", XATTR_CREATE);
    fails(Errno.EEXIST, () -> dir.setAttribute("f", "user.a", "2", XATTR_CREATE));
    dir.setAttribute("f", "user.a", "longer", XATTR_REPLACE);
    fails(Errno.ERANGE, () -> dir.attribute("f", "user.a", 5));
    dir.setAttribute("f", "user.b", "gone", 0);
    dir.removeAttribute("f", "user.b");
    fails(Errno.ENODATA, () -> dir.removeAttribute("f", "user.b"));
    lasting(() -> fails(Errno.ENODATA, () -> dir.attribute("f", "user.b")));
    lasting(() -> assertThat(dir.attribute("f", "user.a")).isEqualTo("longer"));
  }

  @Scenario
  void anAttributePastItsLimitChangesNothing() {
    dir.put("f", "");
    String longest = "user." + "n".repeat(250);
    keeps("f", longest, noise(3000));
    fails(Errno.ERANGE, () -> dir.setAttribute("f", longest + "n", "", 0));
    fails(Errno.E2BIG, () -> dir.setAttribute("f", longest, noise(65_537), 0));
    fails(Errno.ENOSPC, () -> dir.setAttribute("f", longest, noise(5000), 0));
    fails(Errno.ENOSPC, () -> dir.setAttribute("f", "user.second", noise(3000), 0));
    fails(Errno.ENOTSUP, () -> dir.setAttribute("f", "unknown.name", "", 0));
    fails(Errno.ENOTSUP, () -> dir.attribute("f", "unknown.name"));
    fails(Errno.EINVAL, () -> dir.setAttribute("f", "user.", "", 0));
    lasting(() -> assertThat(dir.attributeNames("f")).containsExactly(longest));
    assertThat(dir.attribute("f", longest)).isEqualTo(noise(3000));
  }

  @Scenario
  void trustedAttributesAreHiddenFromUsers() {
    sh("touch f; ln -s f s");
    keeps("f", "user.open", "1");
    keeps("f", "trusted.hidden", "2");
    keeps("s", "trusted.hidden", "3");
    fails(Errno.EPERM, () -> dir.setAttribute("s", "user.open", "", 0));
    lasting(() -> assertThat(sh(ALICE, "getfattr -m - f")).isEqualTo("# file: f\nuser.open"));
    prints(
        "setpriv --bounding-set -sys_admin --inh-caps -sys_admin getfattr -m - f",
        "# file: f\nuser.open");
  }

  @Scenario
  void equalAttributesChangeApart() {
    sh("mkdir d; touch a b c; setfattr -n user.k -v same a b c; sync .");
    sh("setfattr -n user.k -v other a; rm b; ln c d/c; rm c");
    prints("getfattr --only-values -n user.k a d/c", "othersame");
  }

  @Scenario(libfuse = ACLS)
  void rsyncCopiesAclsAttributesAndCapabilities() {
    sh(
        """
        mkdir -p from/d; echo text > from/f
        setfacl -m u:1001:rw from/f; setfacl -d -m g:77:rx from/d; setcap cap_chown+p from/f
        setfattr -n user.empty from/d; setfattr -n trusted.binary -v 0x00ff00 from/f
        rsync -aAX from/ to
        """);
    prints("rsync -aAXni from/ to", "");
    prints(
        "cd to; getfattr -d -m - -e hex d f | sort",
        sh("cd from; getfattr -d -m - -e hex d f | sort"));
    prints("getcap to/f", "to/f cap_chown=p");
  }

  private void keeps(String name, String key, String value) {
    dir.setAttribute(name, key, value, 0);
    lasting(() -> assertThat(dir.attribute(name, key)).isEqualTo(value));
  }
}
