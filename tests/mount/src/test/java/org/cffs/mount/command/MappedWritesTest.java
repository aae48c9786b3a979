package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.OrdinaryUser;
import org.cffs.mount.harness.Result;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What programs store through mappings is in the kernel alone, until the daemon fetches it. */
class MappedWritesTest extends MountCommandTest {
  /** Its arguments are the daemon, the signal, and words that say what to do before sending it. */
  private static final String STORE_AND_SIGNAL =
      """
      import ctypes, os, signal, subprocess, sys, time
      daemon, steps = int(sys.argv[1]), sys.argv[3].split()
      mmap = ctypes.CDLL(None).mmap
      mmap.restype = ctypes.c_void_p
      file = os.open("mnt/f", os.O_RDWR | os.O_CREAT)
      os.ftruncate(file, 32 << 20)
      pages = (ctypes.c_char * (32 << 20)).from_address(mmap(None, 32 << 20, 3, 1, file, None))
      if "close" in steps:
          os.close(file)
      for value in b"ab":
          for at in range(0, 32 << 20, 8192):
              pages[at] = value
      if "detach" in steps:
          subprocess.run(["fusermount3", "-uz", "mnt"], check=True)
      os.kill(daemon, getattr(signal, sys.argv[2]))
      while os.path.exists(f"/proc/{daemon}/fd/0"):
          time.sleep(0.01)
      """;

  private static final String STOP_WHILE_MAPPED =
      """
      mkfs.cffs -q disk.img "$5"; mkdir -p mnt
      env --default-signal=INT cffs-mount -f -o "transport=$4" disk.img mnt & daemon=$!
      until mountpoint -q mnt; do kill -0 $daemon; sleep 0.02; done
      python3 -c "$1" $daemon "$2" "$3"
      wait $daemon && echo 0 || echo $?
      cffs cat disk.img f | tr -cd b | wc -c
      """;

  @BeforeEach
  void requirePython() {
    Machine.requirePrograms("python3", "fusermount3");
  }

  @ParameterizedTest
  @CsvSource({"SIGTERM, close detach, kernel", "SIGHUP, close, libfuse"})
  void aSignalLosesNoMappedPage(String signal, String steps, String transport) {
    assertThat(shell(STOP_WHILE_MAPPED, STORE_AND_SIGNAL, signal, steps, transport, "64M").ok())
        .isEqualTo("0\n4096\n");
  }

  @ParameterizedTest
  @CsvSource({"SIGINT, close", "SIGTERM, detach"})
  void norDoesItForAnOrdinaryUser(String signal, String steps) {
    Command script =
        OrdinaryUser.shell(
            workspace.directory(),
            STOP_WHILE_MAPPED,
            STORE_AND_SIGNAL,
            signal,
            steps,
            "kernel",
            "64M");
    assertThat(script.ok()).isEqualTo("0\n4096\n");
  }

  @Test
  void pagesThatFindNoRoomAreReported() {
    Result result =
        shell(STOP_WHILE_MAPPED, STORE_AND_SIGNAL, "SIGTERM", "close", "kernel", "16M").run();
    assertThat(result.ok()).startsWith("32\n");
    assertThat(result.err()).contains("writes through mappings were lost");
  }

  @Test
  void noStoreIsTakenForAHole() {
    String script =
        """
        import ctypes, mmap, os, random
        size, rng = 4 << 20, random.Random(1)
        fallocate = ctypes.CDLL(None).fallocate
        fallocate.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_long, ctypes.c_long]
        file = os.open("f", os.O_RDWR | os.O_CREAT)
        os.ftruncate(file, size)
        pages = mmap.mmap(file, size)
        print(pages[size // 2], os.fstat(file).st_blocks)
        pages[size // 2] = 1
        print(os.fstat(file).st_blocks > 0)

        def copy_by_seeking():
            copy, at = bytearray(size), 0
            try:
                while True:
                    start = os.lseek(file, at, os.SEEK_DATA)
                    at = os.lseek(file, start, os.SEEK_HOLE)
                    copy[start:at] = pages[start:at]
            except OSError:
                return copy

        for step in range(200):
            at, length = rng.randrange(size - 300_000), rng.randrange(1, 300_000)
            rng.choice([
                lambda: pages.__setitem__(at, 1 + step),
                lambda: pages.__setitem__(at, 1 + step),
                lambda: os.pwrite(file, bytes(length), at),
                lambda: fallocate(file, rng.choice([0, 3, 16]), at, length),
                lambda: (os.ftruncate(file, at), os.ftruncate(file, size)),
                lambda: os.posix_fadvise(file, at, length, os.POSIX_FADV_DONTNEED),
            ])()
            assert copy_by_seeking() == pages[:], step
        """;
    assertThat(format("64M").mount().shell("python3 -c \"$1\"", script).ok())
        .isEqualTo("0 0\nTrue\n");
  }
}
