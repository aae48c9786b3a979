package org.cffs.fuse.bridge;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.control.Control;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Opcodes;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.os.Os;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plays the kernel, also as no kernel would. */
class BridgeTest {
  private static final int ENTRY_BYTES = 128;

  private final ByteBuffer in = buffer();
  private final ByteBuffer out = buffer();
  private final Reply reply = new Reply(out);
  private Device device;
  private FileSystem fileSystem;
  private Bridge bridge;

  @BeforeEach
  void open(@TempDir Path directory) throws IOException {
    Path image = directory.resolve("image");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(32 << 20);
    }
    device = Cffs.openDevice(image, 0, true);
    Cffs.format(device, new FormatOptions());
    fileSystem = Cffs.open(device, new OpenOptions().background(false));
    connect(true);
  }

  private void connect(boolean showsPages) {
    Kernel kernel = new QuietKernel(new Protocol(Protocol.NEWEST_MINOR, -1), showsPages);
    bridge = new Bridge(fileSystem, kernel, Durability.DELAYED, new Control());
  }

  @AfterEach
  void close() throws IOException {
    fileSystem.close();
    device.close();
  }

  @Test
  void anUnlinkedFileLivesUntilEveryEntryThatWasSentIsForgotten() {
    long inode = create("file");
    assertThat(send(Opcode.LOOKUP, FileSystem.ROOT, name(body(), "file"))).isZero();
    // The first listing has room only for the dots.
    assertThat(list(400)).isEqualTo(2 * 160);
    assertThat(list(4096)).isEqualTo(3 * 160);
    assertThat(send(Opcode.UNLINK, FileSystem.ROOT, name(body(), "file"))).isZero();

    send(Opcode.FORGET, inode, body().putLong(2));
    assertThat(send(Opcode.GETATTR, inode, body())).isZero();
    assertThat(send(Opcode.LOOKUP, inode, name(body(), "."))).isEqualTo(Errno.ESTALE.number());
    send(Opcode.BATCH_FORGET, 0, body().putInt(1).putInt(0).putLong(inode).putLong(1));
    assertThat(send(Opcode.GETATTR, inode, body())).isEqualTo(Errno.ESTALE.number());
  }

  @Test
  void aMissingNameIsAnEntryThatTheKernelCanCache() {
    assertThat(send(Opcode.LOOKUP, FileSystem.ROOT, name(body(), "none"))).isZero();
    assertThat(out.position() - Reply.HEADER_BYTES).isEqualTo(ENTRY_BYTES);
    assertThat(out.getLong(Reply.HEADER_BYTES)).isZero();
    assertThat(out.getLong(Reply.HEADER_BYTES + 16)).isPositive();
  }

  @Test
  void whatExceedsALimitOrItsMessageIsRefused() {
    long inode = create("file");
    int invalid = Errno.EINVAL.number();
    assertThat(send(Opcode.LOOKUP, FileSystem.ROOT, name(body(), "n".repeat(256))))
        .isEqualTo(Errno.ENAMETOOLONG.number());
    assertThat(send(Opcode.LOOKUP, FileSystem.ROOT, body().put((byte) 'n'))).isEqualTo(invalid);
    assertThat(send(Opcode.READ, inode, range(0, Protocol.MAX_DATA_BYTES + 1))).isEqualTo(invalid);
    assertThat(send(Opcode.READ, inode, range(-1, 1))).isEqualTo(invalid);
    assertThat(send(Opcode.WRITE, inode, range(0, 2).put((byte) 1))).isEqualTo(invalid);
    assertThat(fileSystem.stat(inode).sizeBytes()).isZero();
  }

  @Test
  void aHoleCountsAsDataIfTheKernelHasReadItAndCannotBeAsked() {
    long inode = create("sparse");
    fileSystem.write(Caller.ROOT, inode, 1 << 20, ByteBuffer.allocate(4096));
    assertThat(seek(inode, 8192, Os.SEEK_DATA)).isEqualTo(1 << 20);
    assertThat(seek(inode, 8192, Os.SEEK_HOLE)).isEqualTo(8192);

    connect(false);
    assertThat(send(Opcode.READ, inode, range(0, 1 << 20))).isZero();
    assertThat(seek(inode, 8192, Os.SEEK_DATA)).isEqualTo(8192);
    assertThat(seek(inode, 8192, Os.SEEK_HOLE)).isEqualTo((1 << 20) + 4096);
  }

  private long seek(long inode, long offsetBytes, int whence) {
    assertThat(send(Opcode.LSEEK, inode, body().putLong(0).putLong(offsetBytes).putInt(whence)))
        .isZero();
    return out.getLong(Reply.HEADER_BYTES);
  }

  private long create(String name) {
    ByteBuffer body = name(body().putInt(0100644).putInt(0).putLong(0), name);
    assertThat(send(Opcode.MKNOD, FileSystem.ROOT, body)).isZero();
    return out.getLong(Reply.HEADER_BYTES);
  }

  private int list(int roomBytes) {
    assertThat(send(Opcode.READDIRPLUS, FileSystem.ROOT, range(0, roomBytes))).isZero();
    return out.position() - Reply.HEADER_BYTES;
  }

  /** A fuse_read_in or a fuse_write_in. */
  private ByteBuffer range(long offsetBytes, int sizeBytes) {
    return body().putLong(0).putLong(offsetBytes).putInt(sizeBytes).put(new byte[20]);
  }

  private ByteBuffer body() {
    return in.clear().position(Request.HEADER_BYTES);
  }

  private int send(Opcode opcode, long inode, ByteBuffer message) {
    message.putInt(4, Opcodes.number(opcode)).putLong(16, inode);
    Request request = new Request(message);
    request.begin(message.position(), Protocol.NEWEST_MINOR);
    reply.begin();
    bridge.handle(request, reply);
    return reply.errno();
  }

  private static ByteBuffer name(ByteBuffer body, String name) {
    return body.put(name.getBytes(US_ASCII)).put((byte) 0);
  }

  private static ByteBuffer buffer() {
    return ByteBuffer.allocate(Protocol.MAX_MESSAGE_BYTES).order(ByteOrder.nativeOrder());
  }
}
