package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.mount.posix.Flags.O_CREAT;
import static org.cffs.mount.posix.Flags.O_RDWR;
import static org.cffs.mount.semantics.LibfuseLimit.ACLS;

import java.nio.file.Path;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;

/** Modes, owners and ACLs, with several users. */
final class PermissionScenarios extends Scenarios {
  PermissionScenarios(Path path) {
    super(path);
  }

  @Scenario
  void theModeKeepsOthersOut() {
    sh(ALICE, "mkdir -m 700 private; touch private/f; echo text > shared");
    prints("stat -c '%u:%g %a' private shared", "1001:1001 700\n1001:1001 644");
    lasting(
        () ->
            as(
                BOB,
                () -> {
                  assertThat(dir.get("shared")).isEqualTo("text\n");
                  fails(Errno.EACCES, () -> dir.put("shared", ""));
                  fails(Errno.EACCES, () -> dir.stat("private/f"));
                  fails(Errno.EACCES, () -> dir.list("private"));
                }));
  }

  @Scenario
  void ownersTakeAll32Bits() {
    sh("touch f; chown 4294967294:4000000000 f");
    prints("stat -c %u:%g f", "4294967294:4000000000");
  }

  @Scenario
  void chownClearsSetId() {
    sh("touch f same locking; mkdir d; chmod 6755 f same d; chmod 2644 locking");
    sh("chown 1001 f d locking; chown 0:0 same");
    prints("stat -c %a f same d locking", "755\n755\n6755\n2644");
  }

  @Scenario
  void aUsersChangeOfContentClearsSetId() {
    sh(ALICE, "for f in write cut empty grow; do echo text > $f; chmod 6755 $f; done");
    sh(ALICE, "echo more >> write; truncate -s 1 cut; : > empty; fallocate -l 9000 grow");
    prints("stat -c %a write cut empty grow", "755\n755\n755\n755");
  }

  @Scenario
  void rootsWriteKeepsSetId() {
    sh("touch f; chmod 6755 f; echo text >> f; truncate -s 2 f");
    prints("stat -c %a f", "6755");
  }

  @Scenario
  void setIdGivenAfterAWriteStays() {
    sh(ALICE, "exec 3> f; echo text >&3; chmod 4711 f; exec 3>&-; sync f");
    prints("stat -c %a f", "4711");
  }

  @Scenario
  void aSetuidProgramRunsAsItsOwner() {
    sh("cp /usr/bin/id .; chown 1002 id; chmod 4755 id");
    lasting(() -> assertThat(sh(ALICE, "./id -u")).isEqualTo("1002"));
  }

  @Scenario
  void capabilitiesGoWithAWriteOrANewOwner() {
    sh("for f in kept write chown cut; do echo text > $f; setcap cap_net_raw+ep $f; done");
    sh("echo more >> write; chown 1001 chown; truncate -s 1 cut; chmod 700 kept");
    prints("getcap *", "kept cap_net_raw=ep");
  }

  @Scenario
  void aSetgidDirectoryPassesOnItsGroup() {
    sh("mkdir d; chgrp 77 d; chmod 2777 d");
    sh(ALICE, "touch d/f; mkdir d/sub; ln -s f d/s");
    as(ALICE, () -> dir.open("d/x", O_CREAT | O_RDWR, 02755).close());
    prints("stat -c '%g %a' d/f d/sub d/s d/x", "77 644\n77 2755\n77 777\n77 755");
  }

  @Scenario
  void aStickyDirectoryProtectsNames() {
    sh("mkdir -m 1777 d");
    sh(ALICE, "touch d/alice d/gone; rm d/gone");
    as(
        BOB,
        () -> {
          dir.put("d/bob", "");
          fails(Errno.EPERM, () -> dir.unlink("d/alice"));
          fails(Errno.EPERM, () -> dir.rename("d/alice", "d/mine", 0));
          fails(Errno.EPERM, () -> dir.rename("d/bob", "d/alice", 0));
        });
    prints("stat -c '%n %u' d/*", "d/alice 1001\nd/bob 1002");
  }

  @Scenario
  void theCreatorOfAReadOnlyFileCanWriteIt() {
    as(
        ALICE,
        () -> {
          try (OpenFile file = dir.open("f", O_CREAT | O_RDWR, 0444)) {
            file.write("content");
            file.truncate(4);
          }
          fails(Errno.EACCES, () -> dir.put("f", ""));
        });
    prints("stat -c %a f; cat f", "444\ncont");
  }

  @Scenario
  void theUmaskAppliesToEverythingButSymlinks() {
    sh("umask 027; touch f; mkdir d; mkfifo p; ln -s f s");
    prints("stat -c %a f d p s", "640\n750\n640\n777");
  }

  @Scenario(libfuse = ACLS)
  void aDefaultAclBeatsTheUmask() {
    sh("mkdir d; setfacl -d -m u:1001:rwx,g::r-x,o::r-x d; umask 077; touch d/f; mkdir d/sub");
    prints("stat -c %a d/f d/sub", "664\n775");
    prints("echo $(getfacl -cnE d/f)", "user::rw- user:1001:rwx group::r-x mask::rw- other::r--");
    prints("getfacl -cnd d/sub", sh("getfacl -cnd d"));
    lasting(() -> as(ALICE, () -> dir.put("d/f", "allowed")));
  }

  @Scenario(libfuse = ACLS)
  void anAclAndTheModeFollowEachOther() {
    sh("touch f g plain; setfacl -m u:1001:rwx f g; chmod 610 g; setfacl -m u::r,g::w,o::x plain");
    prints("stat -c %a f g plain", "674\n610\n421");
    prints("echo $(getfacl -cnE g)", "user::rw- user:1001:rwx group::r-- mask::--x other::---");
    lasting(() -> assertThat(dir.attributeNames("plain")).isEmpty());
  }

  @Scenario(libfuse = ACLS)
  void anAclGrantsAndDenies() {
    sh("echo text | tee f removed; setfacl -m u:1001:rw,u:1002:- f removed; setfacl -b removed");
    lasting(() -> as(ALICE, () -> dir.open("f", O_RDWR).close()));
    lasting(() -> as(BOB, () -> fails(Errno.EACCES, () -> dir.get("f"))));
    lasting(() -> as(BOB, () -> assertThat(dir.get("removed")).isEqualTo("text\n")));
  }

  @Scenario(libfuse = ACLS, linux = 513)
  void anAclFromOutsideTheGroupClearsSetgid() {
    sh("touch outside inside; chown 1001:77 outside; chown 1001:1001 inside; chmod 2755 *");
    sh(ALICE, "setfacl -m u:1002:r outside inside");
    prints("stat -c %a outside inside", "755\n2755");
  }
}
