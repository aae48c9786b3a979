package org.cffs.mount.loads;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** EXT4_IOC_SHUTDOWN saves what its flag says, and leaves the disk as a crash would. */
class ShutdownIoctlTest extends LoadTest {
  private static final String PRELUDE =
      """
      import errno, fcntl, mmap, os, struct, sys
      top = os.open('.', os.O_RDONLY)
      def attempt(call, *arguments):
          try:
              call(*arguments)
              print('ok', end=' ')
          except OSError as error:
              print(errno.errorcode[error.errno], end=' ')
      def ioctl(argument): attempt(fcntl.ioctl, top, 0x8004587d, argument)
      def shut_down(flag): ioctl(struct.pack('I', flag))
      """;

  @ParameterizedTest
  @CsvSource({"0, synced written mapped", "1, synced written ......", "2, synced ....... ......"})
  void theFlagSaysWhatIsSaved(int flag, String saved) {
    Mount mount = workspace.format("16M").mount("commit=3600");
    String script =
        """
        file = os.open('file', os.O_CREAT | os.O_RDWR)
        os.write(file, b'synced ....... ......')
        os.fsync(file)
        os.pwrite(file, b'written', 7)
        pages = mmap.mmap(file, 0)
        pages[15:] = b'mapped'
        shut_down(int(sys.argv[1]))
        shut_down(0)
        attempt(os.write, file, b'more')
        attempt(os.mkdir, 'directory')
        attempt(os.fsync, file)
        attempt(os.read, os.open('file', os.O_DIRECT), 4096)
        attempt(os.listdir)
        """;
    assertThat(python(mount, script).with(flag).ok()).isEqualTo("ok ok EIO EIO EIO EIO ok ");
    mount.remountAndCheck();
    assertThat(mount.shell("cat *").ok()).isEqualTo(saved);
  }

  @Test
  void aRefusedShutdownLeavesTheMountWorking() {
    Mount mount = workspace.format("16M").mount();
    assertThat(python(mount, "shut_down(2)").as(USER, USER).ok()).isEqualTo("EPERM ");
    String script = "shut_down(3); shut_down(1 << 31); ioctl(0); attempt(os.mkdir, 'directory')";
    assertThat(python(mount, script).ok()).isEqualTo("EINVAL EINVAL EFAULT ok ");
  }

  private static Command python(Mount mount, String script) {
    Machine.requirePrograms("/usr/bin/python3");
    return Command.of("/usr/bin/python3", "-c", PRELUDE + script).in(mount.root());
  }
}
