package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What container engines need of the file system that holds their layers. */
class ContainerTest {
  /** Mounts its first argument on its second, with the ids from 0 shown as those from 100000. */
  private static final String IDMAP =
      """
      import ctypes, os, struct, subprocess, sys
      libc = ctypes.CDLL(None, use_errno=True)
      def call(*arguments):
          result = libc.syscall(*arguments)
          assert result >= 0, os.strerror(ctypes.get_errno())
          return result
      OPEN_TREE, MOVE_MOUNT, MOUNT_SETATTR, AT_FDCWD = 428, 429, 442, -100
      holder = subprocess.Popen(['unshare', '-U', 'sh', '-c', 'echo; read _'], stdin=-1, stdout=-1)
      holder.stdout.readline()
      for name in 'uid_map', 'gid_map':
          with open(f'/proc/{holder.pid}/{name}', 'w') as file:
              file.write('0 100000 65536')
      namespace = os.open(f'/proc/{holder.pid}/ns/user', os.O_RDONLY)
      tree = call(OPEN_TREE, AT_FDCWD, sys.argv[1].encode(), 1)
      attributes = struct.pack('4Q', 0x100000, 0, 0, namespace)
      call(MOUNT_SETATTR, tree, b'', 0x1000, attributes, ctypes.c_size_t(len(attributes)))
      call(MOVE_MOUNT, tree, b'', AT_FDCWD, sys.argv[2].encode(), 4)
      """;

  private final Workspace workspace = new Workspace();
  private Mount mount;

  @BeforeEach
  void mount() {
    Machine.requireRoot();
    Machine.requireFuse();
    mount = workspace.format("64M").mount("suid", "dev");
  }

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  @Test
  void itIsTheUpperLayerOfOverlayfs() {
    String overlay =
        "mount -t overlay -o lowerdir=lower,upperdir=upper,workdir=work overlay merged; cd merged\n";
    inNamespace(
        "mkdir -p lower/d upper work merged; echo old | tee lower/{a,b,c} > lower/d/f\n"
            + overlay
            + "mv a renamed; rm b; echo new >> c; rm -r d; mkdir d");
    mount.remountAndCheck();

    assertThat(inNamespace(overlay + "find . -type f | sort | xargs grep ."))
        .isEqualTo("./c:old\n./c:new\n./renamed:old\n");
  }

  @Test
  void anIdmappedMountShiftsOwnersBothWaysAndGrantsNoPrivilege() {
    Machine.require(kernelMapsIds(), "idmapped FUSE mounts need Linux 6.12");
    String script =
        """
        mkdir tree view; touch tree/old; chown 5:6 tree/old
        python3 -c "$1" tree view
        inside() { setpriv --reuid 100000 --regid 100000 --clear-groups "$@"; }
        inside mkdir view/new; chown 100007 view/new
        stat -c %u:%g view/old tree/new
        inside sh -c 'cat /dev/zero > view/full' 2> /dev/null || true
        inside fallocate -l 2M view/more 2> /dev/null || echo 'the reserve is for root'
        fallocate -l 1M tree/root; head -c 500K /dev/zero >> tree/root
        """;
    assertThat(inNamespace(script, IDMAP))
        .isEqualTo("100005:100006\n7:0\nthe reserve is for root\n");
  }

  private static boolean kernelMapsIds() {
    String[] version = System.getProperty("os.version").split("\\D", -1);
    return Integer.parseInt(version[0]) * 1000 + Integer.parseInt(version[1]) >= 6012;
  }

  /** What the script mounts goes away with it. */
  private String inNamespace(String script, Object... arguments) {
    return Command.of("unshare", "--mount", "bash", "-euo", "pipefail", "-c", script, "bash")
        .with(arguments)
        .in(mount.root())
        .ok();
  }
}
