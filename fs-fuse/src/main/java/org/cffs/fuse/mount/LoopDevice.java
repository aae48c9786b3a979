package org.cffs.fuse.mount;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;

/**
 * A loop device that clears itself when its last user has gone. It only gives a fuseblk mount a
 * device to claim: the daemon's own I/O goes straight to the image.
 */
record LoopDevice(Path path, Descriptor descriptor) implements AutoCloseable {
  private static final Path CONTROL = Path.of("/dev/loop-control");
  private static final long LOOP_CONFIGURE = 0x4C0A;
  private static final long LOOP_CTL_GET_FREE = 0x4C82;
  private static final int MAX_ATTEMPTS = 32;

  // The layout of struct loop_config.
  private static final int CONFIG_BYTES = 304;
  private static final int OFFSET_AT = 32;
  private static final int SIZE_LIMIT_AT = 40;
  private static final int FLAGS_AT = 60;
  private static final int AUTOCLEAR = 4;

  static LoopDevice attach(Path image, long offsetBytes, long lengthBytes, boolean readOnly)
      throws OsException {
    int access = readOnly ? Os.O_RDONLY : Os.O_RDWR;
    // The loop device keeps this open file, which must not be the one that holds the daemon's
    // lock: the lock would outlive a killed daemon.
    try (Descriptor backing = Descriptor.open(image, access);
        Descriptor control = Descriptor.open(CONTROL, Os.O_RDWR)) {
      ByteBuffer config = Os.struct(CONFIG_BYTES).putInt(0, backing.number());
      config.putLong(OFFSET_AT, offsetBytes).putLong(SIZE_LIMIT_AT, lengthBytes);
      config.putInt(FLAGS_AT, AUTOCLEAR);
      for (int attempt = 1; ; attempt++) {
        int number = Os.check(Os.LIBC.ioctl(control.number(), LOOP_CTL_GET_FREE, 0));
        Path path = Path.of("/dev/loop" + number);
        Descriptor loop = Descriptor.open(path, access);
        if (Os.LIBC.ioctl(loop.number(), LOOP_CONFIGURE, config.array()) == 0) {
          return new LoopDevice(path, loop);
        }
        int errno = Os.errno();
        loop.close();
        // EBUSY: another program took the same free device first.
        if (errno != Os.EBUSY || attempt == MAX_ATTEMPTS) {
          throw new OsException(errno);
        }
      }
    }
  }

  @Override
  public void close() {
    descriptor.close();
  }
}
