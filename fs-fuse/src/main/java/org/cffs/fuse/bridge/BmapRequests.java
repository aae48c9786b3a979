package org.cffs.fuse.bridge;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.cffs.fuse.os.Syscalls.C;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;

/**
 * BMAP, by which filefrag(8) finds a file's blocks on the device. Block 0 stands for a hole. A
 * small file's fragments need not start a block, so the answer is the block that holds the first
 * byte.
 */
final class BmapRequests {
  private static final byte[] SWAP_SIGNATURE = "SWAPSPACE2".getBytes(US_ASCII);

  private final FileSystem fileSystem;

  BmapRequests(FileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  void map(Request request, Reply reply) {
    long inode = request.inode();
    long block = request.getOffset();
    int blockBytes = request.getSize();
    if (blockBytes == 0 || block > FileSystem.MAX_FILE_BYTES / blockBytes) {
      throw new FsException(Errno.EINVAL);
    }
    boolean hidden = block == 0 && isSwapArea(inode);
    long address = hidden ? -1 : fileSystem.layout().address(inode, block * blockBytes);
    reply.putLong(Math.max(0, address) / blockBytes);
  }

  /**
   * swapon(8) asks for the blocks too, and the kernel would go on writing to them after the file
   * had been moved. It refuses a file that has a hole.
   */
  private boolean isSwapArea(long inode) {
    ByteBuffer found = ByteBuffer.allocate(SWAP_SIGNATURE.length);
    fileSystem.read(inode, C.getpagesize() - SWAP_SIGNATURE.length, found);
    return Arrays.equals(found.array(), SWAP_SIGNATURE);
  }
}
