package org.cffs.fuse.bridge;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.read.ListAppender;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntSupplier;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.control.Control;
import org.cffs.fsck.Fsck;
import org.cffs.fsck.problem.Finding;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Opcodes;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.slf4j.LoggerFactory;

/**
 * A Jazzer target that sends a new file system a series of requests, roughly in their right shapes.
 * None may meet a bug or give EIO, and fsck must find nothing afterwards.
 */
public final class RequestFuzzer {
  private static final int REQUESTS = 200;
  private static final long[] NUMBERS = {
    1,
    2,
    3,
    4,
    8,
    16,
    17,
    18,
    19,
    20,
    64,
    65,
    4095,
    4096,
    65_536,
    70_000,
    1 << 20,
    040755,
    0100644,
    0106777,
    0120777,
    060600,
    Integer.MAX_VALUE,
    1L << 32,
    (1L << 60) - 1,
    1L << 60,
    Long.MAX_VALUE,
    Long.MIN_VALUE,
    -1
  };
  private static final List<String> NAMES =
      List.of(
          "a",
          "b",
          "dir",
          "small",
          "large",
          "new",
          "",
          ".",
          "..",
          "a/b",
          "n".repeat(255),
          "n".repeat(256),
          "user.a",
          "trusted.b",
          "security.capability",
          "system.posix_acl_access",
          "system.posix_acl_default",
          "cffs.place",
          "cffs.key");

  private static final ListAppender<ILoggingEvent> BUGS = new ListAppender<>();
  private static final Set<Opcode> SUCCEEDED = EnumSet.noneOf(Opcode.class);
  private static final ByteBuffer IN = buffer();
  private static final Reply REPLY = new Reply(buffer());

  private RequestFuzzer() {}

  private static ByteBuffer buffer() {
    return ByteBuffer.allocate(Protocol.MAX_MESSAGE_BYTES).order(ByteOrder.nativeOrder());
  }

  public static void fuzzerInitialize() {
    Logger logger = (Logger) LoggerFactory.getLogger("org.cffs");
    logger.setLevel(Level.ERROR);
    BUGS.start();
    logger.addAppender(BUGS);
  }

  public static void fuzzerTearDown() {
    System.out.println("succeeded: " + SUCCEEDED);
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    ByteBuffer rest = ByteBuffer.wrap(input);
    Random padding = new Random(Arrays.hashCode(input));
    Path image = Files.createTempFile("cffs-fuzz", ".img");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(16 << 20);
    }
    try (Device device = Cffs.openDevice(image, 0, true)) {
      Cffs.format(device, new FormatOptions().random(new Random(1)));
      try (FileSystem fs = Cffs.open(device, new OpenOptions().background(false))) {
        serve(fs, () -> rest.hasRemaining() ? rest.get() & 0xff : padding.nextInt(256));
      }
      List<Finding> findings = Fsck.check(device);
      if (!findings.isEmpty()) {
        throw new AssertionError(findings);
      }
    } finally {
      Files.delete(image);
    }
  }

  private static void serve(FileSystem fs, IntSupplier bytes) {
    fs.create(Caller.ROOT, FileSystem.ROOT, ascii("dir"), 040755, 0, 0);
    fs.symlink(Caller.ROOT, FileSystem.ROOT, ascii("a"), ascii("dir"));
    for (String name : List.of("small", "large")) {
      long file = fs.create(Caller.ROOT, FileSystem.ROOT, ascii(name), 0100644, 0, 0).inode();
      fs.write(Caller.ROOT, file, 0, ByteBuffer.allocate(name.equals("small") ? 900 : 90_000));
    }
    Protocol protocol = new Protocol(Protocol.NEWEST_MINOR, -(bytes.getAsInt() % 2));
    Bridge bridge =
        new Bridge(fs, new QuietKernel(protocol, true), Durability.DELAYED, new Control());
    Request request = new Request(IN);
    for (int count = 0; count < REQUESTS; count++) {
      request.begin(compose(bytes), protocol.minor());
      REPLY.begin();
      bridge.handle(request, REPLY);
      if (!BUGS.list.isEmpty()) {
        ILoggingEvent bug = BUGS.list.remove(0);
        throw new AssertionError(bug + "\n" + ThrowableProxyUtil.asString(bug.getThrowableProxy()));
      }
      if (REPLY.errno() == Errno.EIO.number()) {
        throw new AssertionError(request.opcode() + " gave EIO");
      }
      if (REPLY.errno() == 0) {
        SUCCEEDED.add(request.opcode());
      }
    }
  }

  /** Fills in a message, and returns its length. */
  private static int compose(IntSupplier bytes) {
    Opcode opcode = Opcode.values()[bytes.getAsInt() % Opcode.values().length];
    int user = bytes.getAsInt() % 4 == 0 ? 1000 : 0;
    IN.clear().putInt(0).putInt(Opcodes.number(opcode)).putLong(0).putLong(inode(bytes));
    IN.putInt(user).putInt(user).putLong(1);
    String shape =
        shape(bytes.getAsInt() % 16 == 0 ? Opcode.values()[bytes.getAsInt() % 30] : opcode);
    for (char field : shape.toCharArray()) {
      switch (field) {
        case 'i' -> IN.putInt((int) number(bytes));
        case 'l' -> IN.putLong(number(bytes));
        case 'f' -> IN.putLong(inode(bytes));
        case 'n' -> IN.put(ascii(NAMES.get(bytes.getAsInt() % NAMES.size()))).put((byte) 0);
        default -> IN.put(new byte[bytes.getAsInt() % 4 == 0 ? 70_000 : 0]).putLong(number(bytes));
      }
    }
    int cut = bytes.getAsInt() % 16 == 0 ? bytes.getAsInt() : 0;
    return Math.max(Request.HEADER_BYTES, IN.position() - cut);
  }

  /** The fields after the header: 32 bits, 64 bits, a file, a name, or data. */
  private static String shape(Opcode opcode) {
    return switch (opcode) {
      case LOOKUP, UNLINK, RMDIR, REMOVEXATTR -> "n";
      case SYMLINK -> "nn";
      case MKNOD, TMPFILE -> "iiiin";
      case MKDIR, GETXATTR -> "iin";
      case LINK -> "fn";
      case RENAME -> "fnn";
      case RENAME2 -> "fiinn";
      case SETATTR -> "iilllllliiiiiiii";
      case SETXATTR -> "iiiind";
      case BATCH_FORGET -> "iiflfl";
      case FALLOCATE -> "lllii";
      case COPY_FILE_RANGE -> "llfllll";
      default -> "lliilld";
    };
  }

  private static long inode(IntSupplier bytes) {
    int choice = bytes.getAsInt() % 16;
    return choice < 4 ? FileSystem.ROOT : choice < 15 ? 16 + choice % 7 : number(bytes);
  }

  private static long number(IntSupplier bytes) {
    int choice = bytes.getAsInt() % 64;
    return choice < NUMBERS.length ? NUMBERS[choice] : choice < 40 ? bytes.getAsInt() : 0;
  }

  private static byte[] ascii(String text) {
    return text.getBytes(StandardCharsets.US_ASCII);
  }
}
