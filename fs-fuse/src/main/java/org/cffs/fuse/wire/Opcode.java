package org.cffs.fuse.wire;

/** The requests that the daemon tells apart, with the minor version that brought the newer ones. */
public enum Opcode {
  UNKNOWN(0),
  LOOKUP(1),
  FORGET(2),
  GETATTR(3),
  SETATTR(4),
  READLINK(5),
  SYMLINK(6),
  MKNOD(8),
  MKDIR(9),
  UNLINK(10),
  RMDIR(11),
  RENAME(12),
  LINK(13),
  OPEN(14),
  READ(15),
  WRITE(16),
  STATFS(17),
  RELEASE(18),
  FSYNC(20),
  SETXATTR(21),
  GETXATTR(22),
  LISTXATTR(23),
  REMOVEXATTR(24),
  FLUSH(25),
  INIT(26),
  OPENDIR(27),
  READDIR(28),
  FSYNCDIR(30),
  CREATE(35),
  INTERRUPT(36),
  BMAP(37),
  DESTROY(38),
  IOCTL(39),
  NOTIFY_REPLY(41),
  BATCH_FORGET(42),
  FALLOCATE(43),
  READDIRPLUS(44),
  RENAME2(45),
  LSEEK(46),
  COPY_FILE_RANGE(47),
  SYNCFS(50, 34),
  TMPFILE(51, 37),
  STATX(52, 39);

  private static final Opcode[] BY_NUMBER = new Opcode[STATX.number + 1];

  static {
    for (Opcode opcode : values()) {
      BY_NUMBER[opcode.number] = opcode;
    }
  }

  private final int number;
  private final int sinceMinor;

  Opcode(int number) {
    this(number, 0);
  }

  Opcode(int number, int sinceMinor) {
    this.number = number;
    this.sinceMinor = sinceMinor;
  }

  /** What the number means in that version of the protocol. */
  static Opcode of(int number, int minor) {
    Opcode opcode = number >= 0 && number < BY_NUMBER.length ? BY_NUMBER[number] : null;
    return opcode != null && opcode.sinceMinor <= minor ? opcode : UNKNOWN;
  }

  /** READ and RELEASE share a queue with write-backs, and a truncation suspends its file's. */
  boolean holdsUpWriteBacks() {
    return this == READ || this == RELEASE || this == SETATTR;
  }

  boolean isAnswered() {
    return this != FORGET && this != BATCH_FORGET && this != NOTIFY_REPLY;
  }
}
