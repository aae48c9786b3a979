import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;

/**
 * Creates, reads or removes files of 1 KiB, 100 to a directory, through {@link Files} alone.
 *
 * <p>The arguments are the phase, the number of files, and a directory or a C-FFS image or device.
 * It prints the monotonic clock at its first call, in nanoseconds.
 */
final class NioLoad {
  private static final int FILE_BYTES = 1024;
  private static final int PER_DIRECTORY = 100;
  private static final int STARTS = 1_000_003;

  private final byte[] noise = new byte[STARTS + FILE_BYTES];
  private final String phase;
  private final int count;

  private NioLoad(String phase, int count) {
    this.phase = phase;
    this.count = count;
    new Random(1).nextBytes(noise);
  }

  public static void main(String[] arguments) throws IOException {
    NioLoad load = new NioLoad(arguments[0], Integer.parseInt(arguments[1]));
    Path target = Path.of(arguments[2]);
    System.out.println(System.nanoTime());
    if (Files.isDirectory(target)) {
      load.run(target);
    } else {
      try (FileSystem image = FileSystems.newFileSystem(target)) {
        load.run(image.getPath("/"));
      }
    }
  }

  private void run(Path root) throws IOException {
    for (int first = 0; first < count; first += PER_DIRECTORY) {
      Path directory = root.resolve("d" + first / PER_DIRECTORY);
      if (phase.equals("create")) {
        Files.createDirectory(directory);
      }
      for (int number = first; number < Math.min(count, first + PER_DIRECTORY); number++) {
        visit(directory.resolve("f" + (number - first)), number);
      }
    }
  }

  private void visit(Path file, int number) throws IOException {
    switch (phase) {
      case "create" -> Files.write(file, content(number));
      case "read" -> {
        if (!Arrays.equals(Files.readAllBytes(file), content(number))) {
          throw new IOException(file + " reads back wrong");
        }
      }
      case "remove" -> Files.delete(file);
      default -> throw new IllegalArgumentException("there is no phase " + phase);
    }
  }

  private byte[] content(int number) {
    return Arrays.copyOfRange(noise, number % STARTS, number % STARTS + FILE_BYTES);
  }
}
