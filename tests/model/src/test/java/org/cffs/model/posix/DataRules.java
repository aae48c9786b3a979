package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Errno.EFBIG;
import static org.cffs.api.Errno.EINVAL;
import static org.cffs.api.Errno.EISDIR;
import static org.cffs.api.Errno.ENXIO;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.FsException;

/** The calls that read and change content. */
public final class DataRules {
  static final String CAPABILITY = "security.capability";

  /** A write took only a part, which the model now holds. Lack of space must explain it. */
  static final class CutShort extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  private DataRules() {}

  /** Reads a range, which may pass the end. */
  public record Read(long inode, long offsetBytes, int lengthBytes, boolean salvage)
      implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      regular(model, outlook, inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] bytes = new byte[lengthBytes];
      Arrays.fill(bytes, (byte) '?');
      ByteBuffer buffer = ByteBuffer.wrap(bytes);
      int count =
          salvage ? fs.salvage(inode, offsetBytes, buffer) : fs.read(inode, offsetBytes, buffer);
      ModelInode node = model.node(inode);
      long expected = Math.max(0, Math.min(lengthBytes, node.sizeBytes - offsetBytes));
      assertThat(count).isEqualTo(expected).isEqualTo(buffer.position());
      assertThat(Arrays.mismatch(node.content.read(offsetBytes, count), 0, count, bytes, 0, count))
          .as("the first wrong byte")
          .isEqualTo(-1);
      model.access(inode);
    }
  }

  record ReadLink(long inode) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(model.node(inode).type != FileType.SYMLINK, EINVAL);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] target = fs.readLink(inode);
      ModelInode node = model.node(inode);
      assertThat(target).isEqualTo(node.content.read(0, (int) node.sizeBytes));
      model.access(inode);
    }
  }

  /** Writes bytes that follow from the seed. */
  public record Write(Caller caller, long inode, long offsetBytes, int lengthBytes, long seed)
      implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      long end = offsetBytes + lengthBytes;
      outlook.failsIf(end > FileSystem.MAX_FILE_BYTES, EFBIG);
      ModelInode node = regular(model, outlook, inode);
      outlook.changes(node, offsetBytes == node.sizeBytes);
      if (end > node.sizeBytes || !node.content.isAllocated(offsetBytes, end)) {
        outlook.needs(caller, node, lengthBytes + gapBytes(node, end));
        outlook.optionalBytes = Math.max(0, lengthBytes - outlook.blockBytes);
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] bytes = Bytes.random(seed, lengthBytes);
      ByteBuffer buffer = ByteBuffer.wrap(bytes.clone());
      int count = fs.write(caller, inode, offsetBytes, buffer);
      assertThat(count).isBetween(1, lengthBytes).isEqualTo(buffer.position());
      Arrays.fill(buffer.array(), (byte) '!');
      ModelInode node = model.edit(inode);
      node.content.write(offsetBytes, bytes, count);
      node.resize(Math.max(node.sizeBytes, offsetBytes + count));
      node.modify(model.now);
      if (!caller.equals(Caller.OWNER)) {
        node.attributes.remove(CAPABILITY);
      }
      if (count < lengthBytes) {
        throw new CutShort();
      }
    }

    @Override
    public boolean overwrites(long file, long sector) {
      return file == inode && overlaps(sector, offsetBytes, lengthBytes);
    }
  }

  /** Sets a file's size. */
  public record Truncate(Caller caller, long inode, long sizeBytes) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(sizeBytes > FileSystem.MAX_FILE_BYTES, EFBIG);
      ModelInode node = regular(model, outlook, inode);
      outlook.changes(node, false);
      if (sizeBytes > node.sizeBytes) {
        outlook.needs(caller, node, gapBytes(node, sizeBytes));
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      var stat = fs.change(caller, inode, new Change().sizeBytes(sizeBytes));
      ModelInode node = model.edit(inode);
      if (sizeBytes <= node.sizeBytes) {
        node.content.punch(sizeBytes, Long.MAX_VALUE);
      }
      if (sizeBytes != node.sizeBytes) {
        node.modified = model.now;
      }
      node.changed = model.now;
      node.large &=
          sizeBytes > Math.min(node.sizeBytes, ModelInode.SMALL_BYTES)
              || node.content.hasZeroPageBefore(sizeBytes);
      node.resize(sizeBytes);
      node.attributes.remove(CAPABILITY);
      model.expect(inode, stat);
    }
  }

  /** As fallocate(2). A range that takes several steps must neither fail nor be cut by a crash. */
  public record Allocate(
      Caller caller, long inode, Allocation mode, long offsetBytes, long lengthBytes)
      implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      long end = offsetBytes + lengthBytes;
      outlook.failsIf(lengthBytes == 0, EINVAL);
      outlook.failsIf(end > FileSystem.MAX_FILE_BYTES, EFBIG);
      ModelInode node = regular(model, outlook, inode);
      outlook.changes(node, !zeroes());
      if (mode != Allocation.PUNCH) {
        outlook.needs(caller, node, lengthBytes + gapBytes(node, end));
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.allocate(caller, inode, mode, offsetBytes, lengthBytes);
      ModelInode node = model.edit(inode);
      long end = offsetBytes + lengthBytes;
      if (zeroes()) {
        node.content.punch(offsetBytes, end);
      }
      if (mode != Allocation.PUNCH) {
        node.content.allocate(offsetBytes, end);
        node.large = true;
      }
      if (mode == Allocation.ALLOCATE || mode == Allocation.ZERO) {
        node.resize(Math.max(node.sizeBytes, end));
      }
      node.modify(model.now);
      node.attributes.remove(CAPABILITY);
    }

    private boolean zeroes() {
      return mode != Allocation.ALLOCATE && mode != Allocation.ALLOCATE_KEEP_SIZE;
    }

    @Override
    public boolean overwrites(long file, long sector) {
      return file == inode && zeroes() && overlaps(sector, offsetBytes, lengthBytes);
    }
  }

  /** Seeks the next hole and the next data. What is called a hole must read as zeros. */
  record Seek(long inode, long offsetBytes) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(offsetBytes >= regular(model, outlook, inode).sizeBytes, ENXIO);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      long hole = fs.seekHole(inode, offsetBytes);
      long data = nextData(fs, inode, offsetBytes);
      ModelInode node = model.node(inode);
      assertThat(hole).isBetween(offsetBytes, node.sizeBytes);
      assertThat(hole == offsetBytes).as("a hole, not data").isNotEqualTo(data == offsetBytes);
      long holeEnd = hole == node.sizeBytes ? -1 : nextData(fs, inode, hole);
      assertThat(holeEnd).isLessThan(node.sizeBytes).isNotEqualTo(hole);
      assertThat(node.content.isZero(hole, holeEnd < 0 ? node.sizeBytes : holeEnd))
          .as("the hole from %d to %d is zero", hole, holeEnd)
          .isTrue();
      assertThat(hole - offsetBytes)
          .as("the length of the data")
          .isLessThanOrEqualTo(SpaceOracle.spaceBound(node, fs.volume().blockBytes()));
    }
  }

  /** SEEK_DATA, with -1 for none. */
  static long nextData(FileSystem fs, long inode, long offsetBytes) {
    try {
      return fs.seekData(inode, offsetBytes);
    } catch (FsException e) {
      if (e.errno() == ENXIO) {
        return -1;
      }
      throw e;
    }
  }

  private static ModelInode regular(Model model, Outlook outlook, long inode) {
    ModelInode node = model.node(inode);
    outlook.failsIf(!node.isRegular(), node.isDirectory() ? EISDIR : EINVAL);
    return node;
  }

  /** A small file has no holes, and is written anew when it grows. */
  private static long gapBytes(ModelInode node, long endBytes) {
    return node.large ? 0 : Math.min(endBytes, ModelInode.SMALL_BYTES);
  }

  private static boolean overlaps(long sector, long offsetBytes, long lengthBytes) {
    return sector < offsetBytes + lengthBytes && offsetBytes < sector + State.SECTOR_BYTES;
  }
}
