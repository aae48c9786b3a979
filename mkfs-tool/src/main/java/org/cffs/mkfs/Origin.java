package org.cffs.mkfs;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.time.InstantSource;
import org.cffs.api.Caller;
import org.cffs.api.Timestamp;
import org.cffs.cli.UsageException;
import org.cffs.internal.os.Os;
import org.jspecify.annotations.Nullable;

/**
 * When and by whom a file system is made: now and by this user or, so that the image can be
 * reproduced, at SOURCE_DATE_EPOCH and by root. An owner that was chosen overrules both users.
 */
record Origin(@Nullable Timestamp epoch, Caller owner) {
  static Origin of(@Nullable String sourceDateEpoch, @Nullable Caller chosen) {
    if (sourceDateEpoch == null || sourceDateEpoch.isEmpty()) {
      return new Origin(
          null, requireNonNullElse(chosen, new Caller(Os.LIBC.geteuid(), Os.LIBC.getegid(), 0)));
    }
    if (!sourceDateEpoch.matches("\\d{1,15}")) {
      throw new UsageException(
          "SOURCE_DATE_EPOCH must be seconds since 1970, not '" + sourceDateEpoch + "'");
    }
    return new Origin(
        new Timestamp(Long.parseLong(sourceDateEpoch), 0), requireNonNullElse(chosen, Caller.ROOT));
  }

  InstantSource clock() {
    return epoch == null
        ? InstantSource.system()
        : InstantSource.fixed(Instant.ofEpochSecond(epoch.seconds()));
  }
}
