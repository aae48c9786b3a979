package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the daemon must do because the kernel does not, with the newest protocol and the oldest. */
class DaemonDutiesTest extends MountCommandTest {
  private static final int LINUX_5_10 = 32;
  private static final int NEWEST = 39;
  private static final int NOBODY = 65_534;

  @ParameterizedTest
  @ValueSource(ints = {LINUX_5_10, NEWEST})
  void privilegesAreDroppedAndHiddenAsOnExt4(int minor) {
    Machine.requirePrograms("setfacl", "setfattr", "fallocate");
    Mount mount = mount(minor);
    mount
        .shell(
            """
            for name in written allocated truncated chowned kept acl; do echo x > $name; done
            chown 65534:0 acl
            chmod 6777 ./*
            echo more >> kept
            chown 1 chowned
            setfattr -n trusted.secret -v 1 kept
            setfattr -n user.open -v 1 kept
            mkdir -m 1777 shared
            touch private
            ln -s kept link
            """)
        .ok();
    String asUser =
        """
        echo y >> written
        fallocate -l 9000 allocated
        truncate -s 1 truncated
        setfacl -m u:1:r acl
        stat -c '%n %a' written allocated truncated chowned kept acl
        getfattr -m - kept | grep -F .
        setfattr -n cffs.key -v hot written
        for name in private shared link; do
          setfattr -h -n cffs.place -v 0 $name 2>&1 || true
        done
        """;
    assertThat(mount.shell(asUser).as(NOBODY, NOBODY).ok())
        .isEqualTo(
            """
            written 777
            allocated 777
            truncated 777
            chowned 777
            kept 6777
            acl 4777
            user.open
            setfattr: private: Permission denied
            setfattr: shared: Operation not permitted
            setfattr: link: Operation not permitted
            """);
    assertThat(mount.shell("getfattr -m - kept").ok()).contains("trusted.secret");

    String newer =
        """
        import os, subprocess
        print(subprocess.check_output(["stat", "-c", "%W", "kept"]) != b"0\\n")
        try:
            print(os.fstat(os.open(".", os.O_TMPFILE | os.O_RDWR)).st_nlink == 0)
        except OSError as e:
            print(e.strerror)
        """;
    assertThat(python(mount, newer))
        .isEqualTo(minor == NEWEST ? "True\nTrue\n" : "False\nOperation not supported\n");
  }

  @Test
  void theKernelsCachesHideNoChange() {
    Machine.requirePrograms("python3");
    String script =
        """
        import ctypes, mmap, os, struct

        def listed_parent(path):
            buffer = ctypes.create_string_buffer(4096)
            directory = os.open(path, os.O_RDONLY)
            while ctypes.CDLL(None).getdents64(directory, buffer, 4096) > 0:
                pass
            return struct.unpack_from("Q", buffer, 24)[0]

        os.makedirs("old/child")
        os.mkdir("new")
        print(listed_parent("old/child") == os.stat("old").st_ino)
        os.rename("old/child", "new/child")
        print(listed_parent("new/child") == os.stat("new").st_ino)

        file = os.open("sparse", os.O_RDWR | os.O_CREAT)
        os.ftruncate(file, 8 << 20)
        pages = mmap.mmap(file, 8 << 20)
        pages[4 << 20] = 1
        print(os.lseek(file, 0, os.SEEK_DATA) >> 20)
        pages[5 << 20:6 << 20] = b"x" * (1 << 20)
        print(os.lseek(file, 5 << 20, os.SEEK_HOLE) >> 20)
        """;
    assertThat(python(mount(NEWEST), script)).isEqualTo("True\nTrue\n4\n6\n");
  }

  @Test
  void aListingThatBeginsAfterDeletionsShowsNoneOfThem() {
    Machine.requirePrograms("python3");
    String script =
        """
        import os
        for n in range(3000):
            os.mknod(f"name{n:05}")
        with os.scandir() as abandoned:
            seen = [next(abandoned).name for _ in range(2500)]
        for name in seen[1500:1600]:
            os.unlink(name)
        with os.scandir() as slow:
            listed = {next(slow).name}
            quick = set(os.listdir())
            print(len(quick), len(listed | {entry.name for entry in slow}))
        """;
    assertThat(python(mount(NEWEST), script)).isEqualTo("2900 2900\n");
  }

  @Test
  void zeroingThatFindsNoRoomChangesNoByte() {
    Mount mount = mount(NEWEST);
    String script =
        """
        head -c 8M /dev/urandom > f; truncate -s 16M f; sync f
        cat /dev/zero 2> /dev/null > fill || true
        before=$(cksum < f)
        if fallocate --zero-range -l 12M f 2> /dev/null; then echo succeeded; fi
        [[ $before == $(cksum < f) ]]; echo "$before"
        """;
    String cached = mount.shell(script).ok();
    mount.remount();
    assertThat(mount.shell("cksum < f").ok()).isEqualTo(cached);
  }

  private Mount mount(int minor) {
    Mount mount = format("32M").mount("suid");
    if (minor != NEWEST) {
      mount.env("CFFS_JAVA_OPTS", "-Dcffs.fuse.minor=" + minor).remount();
    }
    return mount;
  }

  private static String python(Mount mount, String script) {
    return mount.shell("python3 -c \"$1\"", script).ok();
  }
}
