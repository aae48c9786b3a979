package org.cffs.fuse.transport;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;

/**
 * The ioctls of lsattr(1) and chattr(1), and the pair that XFS brought for the same flags.
 *
 * @param kernelChecks whether the kernel decides who may change flags, as it does from Linux 5.13
 */
public record FlagIoctls(FileSystem fs, boolean kernelChecks) {
  private static final int GETFLAGS = 0x8008_6601;
  private static final int SETFLAGS = 0x4008_6602;
  private static final int FSGETXATTR = 0x801C_581F;
  private static final int FSSETXATTR = 0x401C_5820;

  private static final int FSXATTR_BYTES = 28;
  private static final int EXTENT_SIZE_AT = 4;
  private static final int PROJECT_AT = 12;
  private static final int COW_EXTENT_SIZE_AT = 16;

  public static boolean isGetter(int command) {
    return command == GETFLAGS || command == FSGETXATTR;
  }

  public static boolean isSetter(int command) {
    return command == SETFLAGS || command == FSSETXATTR;
  }

  /** The first pair passes an int, although its numbers say a long. */
  public static int argumentBytes(int command) {
    return command == GETFLAGS || command == SETFLAGS ? Integer.BYTES : FSXATTR_BYTES;
  }

  /** The flags as FS_IOC_GETFLAGS gives them. statx(2) uses the same bits. */
  public static int bits(Set<InodeFlag> flags) {
    return flags.stream().mapToInt(FlagIoctls::bit).sum();
  }

  private static int bit(InodeFlag flag) {
    return switch (flag) {
      case IMMUTABLE -> 0x10;
      case APPEND_ONLY -> 0x20;
      case NO_DUMP -> 0x40;
      case NO_ACCESS_TIME -> 0x80;
    };
  }

  private static int xfsBit(InodeFlag flag) {
    return switch (flag) {
      case IMMUTABLE -> 0x08;
      case APPEND_ONLY -> 0x10;
      case NO_ACCESS_TIME -> 0x40;
      case NO_DUMP -> 0x80;
    };
  }

  public byte[] get(long inode, int command) {
    Set<InodeFlag> flags = fs.flags(inode);
    int bits =
        command == GETFLAGS ? bits(flags) : flags.stream().mapToInt(FlagIoctls::xfsBit).sum();
    byte[] argument = new byte[argumentBytes(command)];
    ByteBuffer.wrap(argument).order(ByteOrder.nativeOrder()).putInt(bits);
    return argument;
  }

  /** Any other flag, a project or an extent size gives EOPNOTSUPP. */
  public void set(Caller caller, long inode, int command, byte[] argument) {
    ByteBuffer in = ByteBuffer.wrap(argument).order(ByteOrder.nativeOrder());
    ToIntFunction<InodeFlag> bit = command == SETFLAGS ? FlagIoctls::bit : FlagIoctls::xfsBit;
    Set<InodeFlag> flags = EnumSet.allOf(InodeFlag.class);
    flags.removeIf(flag -> (in.getInt(0) & bit.applyAsInt(flag)) == 0);
    if (!kernelChecks && !mayChange(Credentials.of(caller), inode, flags)) {
      throw new FsException(Errno.EPERM);
    }
    if (flags.stream().mapToInt(bit).sum() != in.getInt(0) || asksForMore(command, in)) {
      throw new FsException(Errno.EOPNOTSUPP);
    }
    fs.setFlags(inode, flags);
  }

  private static boolean asksForMore(int command, ByteBuffer in) {
    return command == FSSETXATTR
        && (in.getInt(EXTENT_SIZE_AT) | in.getInt(PROJECT_AT) | in.getInt(COW_EXTENT_SIZE_AT)) != 0;
  }

  private boolean mayChange(Credentials who, long inode, Set<InodeFlag> wanted) {
    Set<InodeFlag> old = fs.flags(inode);
    boolean sameProtection =
        Stream.of(InodeFlag.IMMUTABLE, InodeFlag.APPEND_ONLY)
            .allMatch(flag -> old.contains(flag) == wanted.contains(flag));
    return who.actsAsOwner(fs.stat(inode).uid()) && (sameProtection || who.mayChangeProtection());
  }
}
