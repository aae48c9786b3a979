package org.cffs.control.tree;

import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import org.cffs.api.FileType;
import org.cffs.api.Timestamp;

/**
 * Writes a tree as the stream that {@link TreeWriter} reads. The stream of a lone file is a file
 * without its name, and the stream of a tree is a directory:
 *
 * <pre>
 * directory = { file | link | subdirectory } { enter directory } leave metadata
 * file      = (regular | symlink | special) [ content ] metadata
 * content   = size { data } endContent
 * </pre>
 *
 * <p>A change to these bytes needs a new version of the control channel.
 */
public final class TreeEncoder {
  static final int FILE = 1;

  /** A file that later links may name by its index among such files. */
  static final int LINKED_FILE = 2;

  static final int LINK = 3;
  static final int SUBDIRECTORY = 4;
  static final int ENTER = 5;
  static final int LEAVE = 6;

  /** The most that one call of {@link #data} may carry. */
  public static final int MAX_DATA_BYTES = 256 << 10;

  private final DataOutputStream out;

  public TreeEncoder(OutputStream out) {
    this.out = new DataOutputStream(out);
  }

  public void regular(byte[] name, boolean linked) throws IOException {
    file(name, linked, FileType.REGULAR);
  }

  public void symlink(byte[] name, boolean linked, byte[] target) throws IOException {
    file(name, linked, FileType.SYMLINK);
    bytes(target);
  }

  /** A device node, a FIFO or a socket. */
  public void special(byte[] name, boolean linked, FileType type, long device) throws IOException {
    file(name, linked, type);
    out.writeLong(device);
  }

  /** Begins a regular file's content. What its data leaves out is a hole. */
  public void size(long sizeBytes, boolean sparse) throws IOException {
    out.writeLong(sparse ? sizeBytes : 0);
  }

  public void data(long offsetBytes, byte[] bytes, int lengthBytes) throws IOException {
    out.writeInt(lengthBytes);
    out.writeLong(offsetBytes);
    out.write(bytes, 0, lengthBytes);
  }

  public void endContent() throws IOException {
    out.writeInt(-1);
  }

  /** Another name for an earlier file, which is counted from 0 among those that were linked. */
  public void link(byte[] name, int index) throws IOException {
    step(LINK, name);
    out.writeInt(index);
  }

  /** Makes an empty directory, which must be entered later. */
  public void subdirectory(byte[] name) throws IOException {
    step(SUBDIRECTORY, name);
  }

  public void enter(byte[] name) throws IOException {
    step(ENTER, name);
  }

  public void leave(Metadata directory) throws IOException {
    step(LEAVE, new byte[0]);
    metadata(directory);
  }

  public void metadata(Metadata metadata) throws IOException {
    out.writeInt(metadata.permissions());
    out.writeInt(metadata.uid());
    out.writeInt(metadata.gid());
    time(metadata.accessed());
    time(metadata.modified());
    out.writeInt(metadata.attributes().size());
    for (Map.Entry<byte[], byte[]> attribute : metadata.attributes().entrySet()) {
      bytes(attribute.getKey());
      bytes(attribute.getValue());
    }
  }

  private void file(byte[] name, boolean linked, FileType type) throws IOException {
    step(linked ? LINKED_FILE : FILE, name);
    out.writeInt(type.bits());
  }

  private void step(int kind, byte[] name) throws IOException {
    out.writeByte(kind);
    bytes(name);
  }

  private void time(Timestamp time) throws IOException {
    out.writeLong(time.seconds());
    out.writeInt(time.nanos());
  }

  private void bytes(byte[] bytes) throws IOException {
    out.writeInt(bytes.length);
    out.write(bytes);
  }
}
