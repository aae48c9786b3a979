package org.cffs.fuse.libfuse;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import jnr.ffi.Struct;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.fuse.transport.Conventions;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;

/** The calls on open files and directories. A handle is the number of a retained inode. */
record OpenFiles(FileSystem fs) {
  private static final int ENTRIES_AT_ONCE = 128;

  void open(Stat stat, FuseFileInfo file) {
    new Conventions(fs).checkOpen(stat.inode(), file.flags.get());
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
    if (isWriteBack(caller)) {
      new Conventions(fs).writeMapped(inode, offsetBytes, ByteBuffer.wrap(bytes));
      return bytes.length;
    }
    return fs.write(caller, inode, offsetBytes, ByteBuffer.wrap(bytes));
  }

  /** The kernel writes mapped pages back on behalf of no process. */
  static boolean isWriteBack(Caller caller) {
    return caller.pid() == 0 && caller.uid() == 0;
  }

  void allocate(Caller caller, long inode, int mode, long offsetBytes, long lengthBytes) {
    new Conventions(fs)
        .allocate(caller, inode, Conventions.allocation(mode), offsetBytes, lengthBytes);
  }

  /** Offers entries from the position on, until libfuse's buffer is full or a batch is used up. */
  void list(long directory, long position, Pointer buffer, FuseFillDir filler) {
    List<Entry> entries = new Conventions(fs).list(directory, position, ENTRIES_AT_ONCE);
    FileStat stat = new FileStat(Runtime.getSystemRuntime());
    for (Entry entry : entries) {
      LibfuseStructs.fill(stat, entry.stat());
      ByteBuffer name = ByteBuffer.wrap(Arrays.copyOf(entry.name(), entry.name().length + 1));
      if (filler.apply(buffer, name, Struct.getMemory(stat), entry.next()) != 0) {
        return;
      }
    }
  }
}
