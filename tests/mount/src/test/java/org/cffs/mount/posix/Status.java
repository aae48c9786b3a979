package org.cffs.mount.posix;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Optional;

/** What statx(2) reports. */
public record Status(
    long inode,
    int links,
    long sizeBytes,
    long allocatedBytes,
    Instant accessed,
    Instant modified,
    Instant changed,
    Optional<Instant> born) {
  private static final int BASIC_FIELDS = 0x7ff;
  private static final int BIRTH_TIME = 0x800;

  static Status of(int directory, byte[] path, int flags) {
    ByteBuffer raw = ByteBuffer.allocate(256).order(ByteOrder.nativeOrder());
    PosixCalls.check(
        PosixCalls.C.statx(directory, path, flags, BASIC_FIELDS | BIRTH_TIME, raw.array()));
    return new Status(
        raw.getLong(32),
        raw.getInt(16),
        raw.getLong(40),
        raw.getLong(48) * 512,
        time(raw, 64),
        time(raw, 112),
        time(raw, 96),
        (raw.getInt(0) & BIRTH_TIME) == 0 ? Optional.empty() : Optional.of(time(raw, 80)));
  }

  private static Instant time(ByteBuffer raw, int at) {
    return Instant.ofEpochSecond(raw.getLong(at), raw.getInt(at + 8));
  }
}
