package org.cffs.fsck;

import java.nio.charset.StandardCharsets;
import java.util.function.LongConsumer;
import jnr.ffi.annotations.In;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/** Writes progress to a file descriptor as e2fsck does, for fsck(8) and boot screens to show. */
final class ProgressFeed implements LongConsumer {
  /** Readers expect e2fsck's five passes, so the one walk is reported as five equal parts. */
  private static final int PASSES = 5;

  private static final int STEPS_PER_PASS = 20;

  /** The C library's write. */
  public interface Writing {
    long write(int descriptor, @In byte[] bytes, long lengthBytes);
  }

  private final @Nullable Writing libc;
  private final int descriptor;
  private final long files;
  private final String name;
  private long reported = -1;

  /** With a descriptor of 0 or less, nothing is written. */
  ProgressFeed(int descriptor, long files, String name) {
    this.libc = descriptor > 0 ? Os.bind(Writing.class) : null;
    this.descriptor = descriptor;
    this.files = Math.max(1, files);
    this.name = name;
  }

  @Override
  public void accept(long filesDone) {
    long step = Math.min(filesDone, files) * PASSES * STEPS_PER_PASS / files;
    if (libc != null && step > reported) {
      reported = step;
      long pass = Math.min(step / STEPS_PER_PASS, PASSES - 1);
      String line =
          (pass + 1)
              + " "
              + (step - pass * STEPS_PER_PASS)
              + " "
              + STEPS_PER_PASS
              + " "
              + name
              + "\n";
      byte[] bytes = line.getBytes(StandardCharsets.UTF_8);
      // A reader that has gone is no reason to stop the check.
      libc.write(descriptor, bytes, bytes.length);
    }
  }
}
