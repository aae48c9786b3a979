package org.cffs.mount.posix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.cffs.mount.posix.PosixCalls.C;
import static org.cffs.mount.posix.PosixCalls.check;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;

/** An open file or directory. Content is a string in which each character is one byte. */
public final class OpenFile implements AutoCloseable {
  private static final int PAGE_BYTES = 4096;
  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int LOCK_EXCLUSIVE_NOW = 6;
  private static final int F_OFD_SETLK = 37;
  private static final short F_WRLCK = 1;
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 1;

  /** A directory entry, its d_type, and the position that follows it. */
  public record Listed(String name, long inode, int type, long next) {}

  final int fd;

  OpenFile(int result) {
    fd = (int) check(result);
  }

  /** One write(2) at the file's position. */
  public long write(String content) {
    return check(C.write(fd, content.getBytes(ISO_8859_1), content.length()));
  }

  /** One pwrite(2), from memory that is aligned for direct I/O. */
  public long write(long offset, String content) {
    ByteBuffer buffer = aligned(content.length()).put(0, content.getBytes(ISO_8859_1));
    long count = check(C.pwrite(fd, pointer(buffer), content.length(), offset));
    Reference.reachabilityFence(buffer);
    return count;
  }

  /** One pread(2), into memory that is aligned for direct I/O. */
  public String read(long offset, int length) {
    ByteBuffer buffer = aligned(length);
    byte[] bytes = new byte[(int) check(C.pread(fd, pointer(buffer), length, offset))];
    buffer.get(bytes);
    return new String(bytes, ISO_8859_1);
  }

  public Status stat() {
    return Status.of(fd, PosixCalls.string(""), AT_EMPTY_PATH);
  }

  public long seek(long offset, int whence) {
    return check(C.lseek(fd, offset, whence));
  }

  public void truncate(long length) {
    check(C.ftruncate(fd, length));
  }

  public void allocate(int mode, long offset, long length) {
    check(C.fallocate(fd, mode, offset, length));
  }

  public void sync() {
    check(C.fsync(fd));
  }

  public long copyTo(long offset, OpenFile target, long targetOffset, long length) {
    long[] from = {offset};
    long[] to = {targetOffset};
    return check(C.copy_file_range(fd, from, target.fd, to, length, 0));
  }

  /** An exclusive flock(2) that does not wait. */
  public void lockWhole() {
    check(C.flock(fd, LOCK_EXCLUSIVE_NOW));
  }

  /** An exclusive fcntl(2) lock that does not wait, and belongs to this descriptor. */
  public void lockRange(long offset, long length) {
    ByteBuffer lock = ByteBuffer.allocate(32).order(ByteOrder.nativeOrder());
    lock.putShort(0, F_WRLCK).putLong(8, offset).putLong(16, length);
    check(C.fcntl(fd, F_OFD_SETLK, lock.array()));
  }

  /** Maps the start of the file, shared, for the length of the action. */
  public void mapped(int length, Consumer<Pointer> action) {
    long address = check(C.mmap(null, length, PROT_READ_WRITE, MAP_SHARED, fd, 0));
    try {
      action.accept(Pointer.wrap(Runtime.getSystemRuntime(), address, length));
    } finally {
      check(C.munmap(address, length));
    }
  }

  /** The next few entries of a directory; empty at its end. */
  public List<Listed> listSome() {
    ByteBuffer raw = ByteBuffer.allocate(1024).order(ByteOrder.nativeOrder());
    long end = check(C.getdents64(fd, raw.array(), raw.capacity()));
    List<Listed> entries = new ArrayList<>();
    for (int at = 0; at < end; at += raw.getShort(at + 16)) {
      String padded = new String(raw.array(), at + 19, raw.getShort(at + 16) - 19, ISO_8859_1);
      String name = padded.substring(0, padded.indexOf('\0'));
      entries.add(new Listed(name, raw.getLong(at), raw.get(at + 18), raw.getLong(at + 8)));
    }
    return entries;
  }

  /** The entries from the directory's position to its end. */
  public List<Listed> listRest() {
    List<Listed> entries = new ArrayList<>();
    for (List<Listed> some = listSome(); !some.isEmpty(); some = listSome()) {
      entries.addAll(some);
    }
    return entries;
  }

  @Override
  public void close() {
    check(C.close(fd));
  }

  private static ByteBuffer aligned(int length) {
    return ByteBuffer.allocateDirect(length + 2 * PAGE_BYTES).alignedSlice(PAGE_BYTES);
  }

  private static Pointer pointer(ByteBuffer buffer) {
    return Pointer.wrap(Runtime.getSystemRuntime(), buffer);
  }
}
