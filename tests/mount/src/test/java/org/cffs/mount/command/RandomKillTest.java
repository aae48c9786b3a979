package org.cffs.mount.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Running;
import org.junit.jupiter.api.Test;

/**
 * SIGKILL at any instant frees the clients and the image. {@code -Dcffs.kills=300} is a long run.
 */
class RandomKillTest extends MountCommandTest {
  /** Each process prints a line once it has done a round, and at its end the error that it met. */
  private static final String LOADS =
      """
      import ctypes, errno, itertools, mmap, os, random, shutil, sys
      fallocate = ctypes.CDLL(None).fallocate
      fallocate.argtypes = [ctypes.c_int, ctypes.c_int, ctypes.c_long, ctypes.c_long]
      size = 16 << 20
      file = os.open("f", os.O_RDWR | os.O_CREAT | os.O_TRUNC)
      os.ftruncate(file, 2 * size)
      pages = mmap.mmap(file, size)
      shutil.rmtree("d", ignore_errors=True)
      os.makedirs("d/a/moved"), os.mkdir("d/b")

      def store_and_seek(at):
          pages[at:at + 65536] = b"x" * 65536
          os.lseek(file, at, os.SEEK_HOLE), os.lseek(file, at // 2, os.SEEK_DATA)

      def cut(at):
          os.ftruncate(file, size + at)
          fallocate(file, 3, at, 1 << 20), fallocate(file, 16, at, 1 << 40)

      def list_half(at):
          os.mknod(f"d/{rng.random()}")
          next(os.scandir("d")), os.listdir("d/a"), os.fstat(file)

      def move(at):
          os.rename("d/a/moved", "d/b/moved"), os.listdir("d/b/moved")
          os.rename("d/b/moved", "d/a/moved")

      for number, load in enumerate([store_and_seek, store_and_seek, cut, list_half, move]):
          if os.fork() == 0:
              rng = random.Random(f"{sys.argv[1]} {number}")
              for done in itertools.count():
                  try:
                      load(rng.randrange(size - 65536))
                  except OSError as error:
                      if error.errno != errno.ENXIO:
                          os.write(1, f"{errno.errorcode[error.errno]}\\n".encode())
                          os._exit(0)
                  if done == 0:
                      os.write(1, b"busy\\n")
      for _ in range(5):
          os.wait()
      """;

  @Test
  void aKilledDaemonLeavesNothingStuck() {
    Machine.requirePrograms("python3");
    long seed = Long.getLong("cffs.seed", 1);
    Random random = new Random(seed);
    Mount mount = format("128M").mount();
    for (int round = 0; round < Integer.getInteger("cffs.kills", 3); round++) {
      Command loads = mount.shell("python3 -c \"$1\" $2", LOADS, random.nextInt());
      try (Running clients = loads.limit(Duration.ofSeconds(20)).start()) {
        Machine.await("the loads run", () -> clients.out().lines().count() >= 5);
        if (round % 3 == 2) {
          // As systemd does to a daemon that is slow to end.
          mount.daemon().terminate();
        }
        LockSupport.parkNanos(random.nextInt(100_000_000));
        ProcessHandle.of(mount.daemon().pid()).ifPresent(ProcessHandle::destroyForcibly);
        // A client that touches a page which is not cached gets SIGBUS, and prints nothing.
        assertThat(clients.await().ok().lines())
            .as("seed %d, round %d", seed, round)
            .isSubsetOf("busy", "ENOTCONN", "ECONNABORTED");
        mount.daemon().await();
      }
      mount.kill();
      mount.start();
    }
    mount.remountAndCheck();
  }
}
