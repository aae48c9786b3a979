package org.cffs.fuse.os;

import com.kenai.jffi.MemoryIO;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Memory that Java and C share. It is never freed, so its address stays good, and never cleared, so
 * a page costs nothing until it is used.
 */
public record NativeBuffer(long address, ByteBuffer bytes) {
  public static NativeBuffer allocate(int lengthBytes) {
    MemoryIO memory = MemoryIO.getInstance();
    long address = memory.allocateMemory(lengthBytes, false);
    if (address == 0) {
      throw new OutOfMemoryError("no native memory for " + lengthBytes + " bytes");
    }
    ByteBuffer bytes = memory.newDirectByteBuffer(address, lengthBytes);
    return new NativeBuffer(address, bytes.order(ByteOrder.nativeOrder()));
  }
}
