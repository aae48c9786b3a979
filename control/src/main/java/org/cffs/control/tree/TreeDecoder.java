package org.cffs.control.tree;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.NavigableMap;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.Inode;
import org.jspecify.annotations.Nullable;

/**
 * Reads the parts of a {@link TreeEncoder}'s stream, which comes from a client and may be wrong.
 */
final class TreeDecoder {
  /** As much as an archive's extended header can hold. */
  private static final int MAX_ATTRIBUTE_BYTES = 16 << 20;

  private static final int MAX_ATTRIBUTES = 1 << 16;
  private static final int BUFFER_BYTES = 1024;

  /** A run of a file. Its bytes are valid until the next run is read. */
  record Run(long offsetBytes, ByteBuffer bytes) {}

  private final DataInputStream in;
  private final byte[] data = new byte[TreeEncoder.MAX_DATA_BYTES];

  TreeDecoder(InputStream in) {
    this.in = new DataInputStream(new BufferedInputStream(in, BUFFER_BYTES));
  }

  int step() throws IOException {
    return in.readUnsignedByte();
  }

  /** A name, or a symlink's target. The file system judges its length more exactly. */
  byte[] text() throws IOException {
    return bytes(FileSystem.MAX_SYMLINK_BYTES);
  }

  FileType type() throws IOException {
    FileType type = FileType.of(in.readInt());
    if (type == null || type == FileType.DIRECTORY) {
      throw malformed();
    }
    return type;
  }

  /** A size, or a device number. */
  long number() throws IOException {
    return in.readLong();
  }

  int index(int limit) throws IOException {
    return count(in.readInt(), limit - 1);
  }

  /** Null at the end of the content. */
  @Nullable Run run() throws IOException {
    int length = in.readInt();
    if (length == -1) {
      return null;
    }
    long offsetBytes = in.readLong();
    in.readFully(data, 0, count(length, data.length));
    return new Run(offsetBytes, ByteBuffer.wrap(data, 0, length));
  }

  Metadata metadata() throws IOException {
    return new Metadata(
        in.readInt() & Inode.PERMISSION_BITS,
        in.readInt(),
        in.readInt(),
        time(),
        time(),
        attributes());
  }

  static IOException malformed() {
    return new IOException("the description of the tree is malformed");
  }

  private NavigableMap<byte[], byte[]> attributes() throws IOException {
    NavigableMap<byte[], byte[]> attributes = Metadata.byName();
    int roomBytes = MAX_ATTRIBUTE_BYTES;
    for (int left = count(in.readInt(), MAX_ATTRIBUTES); left > 0; left--) {
      byte[] name = bytes(roomBytes);
      byte[] value = bytes(roomBytes - name.length);
      roomBytes -= name.length + value.length;
      attributes.put(name, value);
    }
    return attributes;
  }

  private Timestamp time() throws IOException {
    return new Timestamp(in.readLong(), in.readInt());
  }

  private byte[] bytes(int mostBytes) throws IOException {
    byte[] bytes = new byte[count(in.readInt(), mostBytes)];
    in.readFully(bytes);
    return bytes;
  }

  private static int count(int value, int most) throws IOException {
    if (value < 0 || value > most) {
      throw malformed();
    }
    return value;
  }
}
