package org.cffs.fuse.libfuse;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import jnr.ffi.Struct;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;

/** The calls on open files and directories. A handle is the number of a retained inode. */
record OpenFiles(FileSystem fs) {
  private static final int ENTRIES_AT_ONCE = 128;
  private static final int KEEP_SIZE = 1;
  private static final int PUNCH_HOLE = 2;
  private static final int ZERO_RANGE = 0x10;

  void open(Stat stat, FuseFileInfo file) {
    fs.retain(stat);
    file.fh.set(stat.inode());
  }

  int read(long inode, long offsetBytes, Pointer into, long lengthBytes) {
    ByteBuffer buffer = ByteBuffer.allocate((int) lengthBytes);
    int count = fs.read(inode, offsetBytes, buffer);
    into.put(0, buffer.array(), 0, count);
    return count;
  }

  int write(Caller caller, long inode, long offsetBytes, Pointer from, long lengthBytes) {
    byte[] bytes = new byte[(int) lengthBytes];
    from.get(0, bytes, 0, bytes.length);
    // The kernel writes mapped pages back on behalf of no process.
    Caller writer = caller.pid() == 0 && caller.uid() == 0 ? Caller.OWNER : caller;
    return fs.write(writer, inode, offsetBytes, ByteBuffer.wrap(bytes));
  }

  void allocate(Caller caller, long inode, int mode, long offsetBytes, long lengthBytes) {
    Allocation allocation =
        switch (mode) {
          case 0 -> Allocation.ALLOCATE;
          case KEEP_SIZE -> Allocation.ALLOCATE_KEEP_SIZE;
          case PUNCH_HOLE | KEEP_SIZE -> Allocation.PUNCH;
          case ZERO_RANGE -> Allocation.ZERO;
          case ZERO_RANGE | KEEP_SIZE -> Allocation.ZERO_KEEP_SIZE;
          default -> throw new FsException(Errno.EOPNOTSUPP);
        };
    fs.allocate(caller, inode, allocation, offsetBytes, lengthBytes);
  }

  /** Offers entries from the position on, until libfuse's buffer is full or a batch is used up. */
  void list(long directory, long position, Pointer buffer, FuseFillDir filler) {
    List<Entry> entries = new ArrayList<>();
    for (long dot = position; dot < 2; dot++) {
      byte[] name = Place.bytes(".".repeat((int) dot + 1));
      Stat stat = fs.lookup(directory, name);
      if (stat != null) {
        entries.add(new Entry(name, stat, dot + 1));
      }
    }
    entries.addAll(fs.list(directory, position, ENTRIES_AT_ONCE));
    FileStat stat = new FileStat(Runtime.getSystemRuntime());
    for (Entry entry : entries) {
      Structs.fill(stat, entry.stat());
      ByteBuffer name = ByteBuffer.wrap(Arrays.copyOf(entry.name(), entry.name().length + 1));
      if (filler.apply(buffer, name, Struct.getMemory(stat), entry.next()) != 0) {
        return;
      }
    }
  }
}
