package org.cffs.reader.tar;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Decompresses through a program of the host, as tar does, where the library has no decoder. */
final class ExternalDecompressor extends InputStream {
  private static final int MAX_MESSAGE_BYTES = 200;

  private final String program;
  private final InputStream compressed;
  private final Process process;
  private volatile @Nullable IOException readFailure;

  ExternalDecompressor(String program, InputStream compressed) throws IOException {
    this.program = program;
    this.compressed = compressed;
    try {
      process = new ProcessBuilder(program, "-dc").start();
    } catch (IOException e) {
      throw new IOException(
          "it is compressed with %s, which is not installed; install %<s".formatted(program), e);
    }
    Thread feeder = new Thread(this::feed, program);
    feeder.setDaemon(true);
    feeder.start();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = process.getInputStream().read(bytes, offset, length);
    if (count < 0 && process.onExit().join().exitValue() != 0) {
      String message = new String(process.getErrorStream().readNBytes(MAX_MESSAGE_BYTES), UTF_8);
      throw new IOException(
          "cannot decompress it as %s (%s); get a whole copy".formatted(program, message.strip()),
          readFailure);
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    process.destroy();
    compressed.close();
  }

  /** If this fails, the program sees a stream that is cut off, or has stopped reading itself. */
  private void feed() {
    try (OutputStream to = process.getOutputStream()) {
      compressed.transferTo(to);
    } catch (IOException e) {
      readFailure = e;
    }
  }
}
