package org.cffs.internal.device;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.jspecify.annotations.Nullable;

/**
 * A lock on an image that needs no native code, and conflicts with those of {@link RangeLock}.
 *
 * <p>Java can take only a POSIX lock, which Linux drops when the process closes any descriptor of
 * the file. FileSystems.newFileSystem(path) does that when it tests the image for a ZIP file. So a
 * small child process holds the lock. It ends when its input does, however this process dies.
 */
final class ProcessLock implements Closeable {
  private static final List<String> JVM_FLAGS =
      List.of("-Xmx8m", "-Xint", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xlog:disable");

  /** These could bring this program's agents or its large heap into the child. */
  private static final List<String> JVM_VARIABLES =
      List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS");

  private final Process keeper;

  private ProcessLock(Process keeper) {
    this.keeper = keeper;
  }

  /** Locks the image from the offset to its end, or throws {@link TargetException}. */
  static ProcessLock take(Path image, long offsetBytes, boolean writing, Duration patience) {
    List<String> arguments =
        Stream.of(image.toUri(), offsetBytes, writing, patience.toMillis())
            .map(Object::toString)
            .toList();
    try {
      Path classes = classPath();
      return classes != null ? start(classes, arguments) : startFromCopy(arguments);
    } catch (IOException e) {
      throw FileDevice.inaccessible(
          "cannot be locked without the native library ("
              + e.getMessage()
              + "); put jffi-native.jar on the class path, and allow it to load");
    }
  }

  /**
   * Null if another JVM could not load the classes from where they are, as in a jar within a jar.
   */
  private static @Nullable Path classPath() {
    CodeSource source = LockKeeper.class.getProtectionDomain().getCodeSource();
    try {
      Path path =
          source == null || source.getLocation() == null
              ? null
              : Path.of(source.getLocation().toURI());
      boolean usable =
          path != null
              && path.getFileSystem().equals(FileSystems.getDefault())
              && !path.toString().contains(File.pathSeparator);
      return usable ? path : null;
    } catch (URISyntaxException | IllegalArgumentException | FileSystemNotFoundException e) {
      return null;
    }
  }

  private static ProcessLock startFromCopy(List<String> arguments) throws IOException {
    String entry = LockKeeper.class.getName().replace('.', '/') + ".class";
    Path jar = Files.createTempFile("cffs-lock", ".jar");
    try {
      try (InputStream code = LockKeeper.class.getResourceAsStream("/" + entry);
          ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(jar))) {
        out.putNextEntry(new ZipEntry(entry));
        requireNonNull(code).transferTo(out);
      }
      return start(jar, arguments);
    } finally {
      Files.delete(jar);
    }
  }

  private static ProcessLock start(Path classes, List<String> arguments) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(System.getProperty("java.home") + "/bin/java");
    builder.command().addAll(JVM_FLAGS);
    builder.command().addAll(List.of("-cp", classes.toString(), LockKeeper.class.getName()));
    builder.command().addAll(arguments);
    builder.environment().keySet().removeAll(JVM_VARIABLES);
    ProcessLock lock =
        new ProcessLock(builder.redirectError(ProcessBuilder.Redirect.DISCARD).start());
    String answer = null;
    try {
      answer = lock.keeper.inputReader(UTF_8).readLine();
    } finally {
      if (!LockKeeper.LOCKED.equals(answer)) {
        lock.close();
      }
    }
    if (LockKeeper.BUSY.equals(answer)) {
      throw new TargetException(Reason.BUSY, TargetClaim.IN_USE);
    }
    if (!LockKeeper.LOCKED.equals(answer)) {
      throw new IOException(answer == null ? "a second JVM did not start" : answer);
    }
    return lock;
  }

  /** Fails if the child has been killed, since another program may have the image by now. */
  void requireHeld() throws IOException {
    if (!keeper.isAlive()) {
      throw new IOException("the process that held the image's lock has ended");
    }
  }

  /** Returns when the lock is free. */
  @Override
  public void close() throws IOException {
    keeper.getOutputStream().close();
    keeper.onExit().join();
  }
}
