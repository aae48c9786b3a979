package org.cffs.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.cffs.nio.TwinTrees.TreeCall;

/** Draws calls on a few names, so that they often meet each other's files. */
final class RandomCalls {
  static final int USER = 4321;

  /** A call, with its text for a failure's message. */
  record Drawn(String text, TreeCall call) {}

  private static final List<String> NAMES = List.of("a", "b", "c", "é");
  private static final int[] SIZES = {0, 1, 64, 65, 1000, 5000, 70_000, 300_000};
  private static final int[] MODES = {
    0777, 0777, 0777, 0755, 0755, 0644, 0700, 0555, 0333, 0666, 0070, 01777, 02777, 06777
  };

  private final Random random;

  /** A channel stays open across calls, while its file is renamed, replaced or deleted. */
  private final Map<FileSystem, FileChannel> channels = new HashMap<>();

  RandomCalls(long seed) {
    random = new Random(seed);
  }

  Drawn next() {
    String path = path(true);
    return switch (random.nextInt(10)) {
      case 0, 1, 2 -> onName(path);
      case 3, 4 -> onTwoNames(path, path(true));
      case 5 -> onAttributes(path);
      case 6 -> query(path);
      case 7 -> open(path);
      default -> onChannel();
    };
  }

  void closeChannels() throws IOException {
    for (FileChannel channel : channels.values()) {
      channel.close();
    }
    channels.clear();
  }

  /** It has at most one "..", and a symlink's target has none, so it stays near the tree. */
  private String path(boolean mayAscend) {
    List<String> names = new ArrayList<>();
    for (int left = random.nextInt(3) == 0 ? 2 + random.nextInt(2) : 1; left > 0; left--) {
      int rare = random.nextInt(60);
      boolean ascends = rare == 0 && mayAscend && !names.isEmpty() && !names.contains("..");
      names.add(ascends ? ".." : rare == 1 ? "." : rare == 2 ? "x".repeat(256) : one(NAMES));
    }
    return String.join("/", names);
  }

  private <T> T one(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private <T> List<T> some(List<T> choices, int oneIn) {
    return choices.stream().filter(choice -> random.nextInt(oneIn) == 0).toList();
  }

  private int size() {
    return SIZES[random.nextInt(SIZES.length)];
  }

  private static Drawn drawn(String text, String path, TreeCall call) {
    return new Drawn(text + " " + path, root -> call.on(root.resolve(path)));
  }

  private Drawn onName(String path) {
    byte[] content = TestImages.noise(random.nextLong(), size());
    String target = path(false);
    return switch (random.nextInt(9)) {
      case 0, 1 -> drawn("createDirectory", path, Files::createDirectory);
      case 2, 3 -> drawn("write", path, p -> Files.write(p, content));
      case 4 -> drawn("createFile", path, Files::createFile);
      case 5 -> {
        boolean absolute = random.nextBoolean();
        yield new Drawn(
            "symlink " + path + " to " + (absolute ? "the tree's " : "") + target,
            root ->
                Files.createSymbolicLink(
                    root.resolve(path),
                    absolute ? root.resolve(target) : root.getFileSystem().getPath(target)));
      }
      default -> drawn("deleteIfExists", path, Files::deleteIfExists);
    };
  }

  private Drawn onTwoNames(String path, String other) {
    int kind = random.nextInt(5);
    List<CopyOption> chosen =
        some(
            List.of(REPLACE_EXISTING, NOFOLLOW_LINKS, kind < 2 ? COPY_ATTRIBUTES : ATOMIC_MOVE), 2);
    CopyOption[] options = chosen.toArray(CopyOption[]::new);
    String text = " " + path + " " + other + " " + chosen;
    return switch (kind) {
      case 0, 1 -> new Drawn("copy" + text, r -> copy(r.resolve(path), r.resolve(other), options));
      case 2, 3 -> new Drawn("move" + text, r -> move(r.resolve(path), r.resolve(other), options));
      default -> new Drawn("link" + text, r -> linkOwnFile(r.resolve(path), r.resolve(other)));
    };
  }

  /**
   * Leaves out two cases in which the JDK loses what we keep: Java 17 removes the target before it
   * finds the source unreadable, and a copy that its owner cannot write gets no user attributes.
   */
  private static Object copy(Path source, Path target, CopyOption[] options) throws IOException {
    List<CopyOption> chosen = List.of(options);
    if (isOrdinaryUser(source) && Files.exists(source)) {
      boolean readable = Files.isReadable(source);
      boolean usable = readable && ((int) Files.getAttribute(source, "unix:mode") & 0600) == 0600;
      if ((chosen.contains(REPLACE_EXISTING) && !readable)
          || (chosen.contains(COPY_ATTRIBUTES) && !usable)) {
        return "not tried";
      }
    }
    return Files.copy(source, target, options);
  }

  /** The JDK removes the target before it finds that the source must stay, and we do not. */
  private static Object move(Path source, Path target, CopyOption[] options) throws IOException {
    boolean mayStay =
        isOrdinaryUser(source)
            && Files.exists(source, NOFOLLOW_LINKS)
            && !(Files.isWritable(source.getParent())
                && Files.getAttribute(source.getParent(), "unix:uid").equals(USER));
    boolean removesFirst =
        List.of(options).contains(REPLACE_EXISTING) && !List.of(options).contains(ATOMIC_MOVE);
    return mayStay && removesFirst ? "not tried" : Files.move(source, target, options);
  }

  private static boolean isOrdinaryUser(Path anywhere) {
    return !Files.isWritable(anywhere.getRoot());
  }

  /** Whether another user's file may be linked depends on a setting of the host. */
  private static Object linkOwnFile(Path link, Path existing) throws IOException {
    boolean isForeign =
        Files.exists(existing, NOFOLLOW_LINKS)
            && !Files.getAttribute(existing, "unix:uid", NOFOLLOW_LINKS).equals(USER)
            && isOrdinaryUser(existing);
    return isForeign ? "not tried" : Files.createLink(link, existing);
  }

  private Drawn onAttributes(String path) {
    int mode = MODES[random.nextInt(MODES.length)];
    int id = one(List.of(USER, USER, USER + 1));
    FileTime time = FileTime.from(Instant.ofEpochSecond(random.nextInt(2_000_000_000), 7000));
    String name = one(List.of("x", "y"));
    byte[] value = TestImages.noise(random.nextLong(), random.nextInt(100));
    return switch (random.nextInt(7)) {
      case 0, 1 -> drawn("chmod " + mode, path, p -> Files.setAttribute(p, "unix:mode", mode));
      case 2 -> drawn("chown " + id, path, p -> Files.setAttribute(p, "unix:uid", id));
      case 3 -> drawn("chgrp " + id, path, p -> Files.setAttribute(p, "unix:gid", id));
      case 4 -> drawn("touch", path, p -> touch(p, time));
      case 5 -> drawn("set " + name, path, p -> Files.setAttribute(p, "user:" + name, value));
      default ->
          drawn(
              "remove " + name,
              path,
              p -> {
                Files.getFileAttributeView(p, UserDefinedFileAttributeView.class).delete(name);
                return "removed";
              });
    };
  }

  /** The JDK opens a file to set its times, which Linux itself does not require. */
  private static Object touch(Path path, FileTime time) throws IOException {
    boolean unreadable = Files.exists(path) && !Files.isReadable(path);
    return unreadable
        ? "not tried"
        : Files.getLastModifiedTime(Files.setLastModifiedTime(path, time));
  }

  private Drawn query(String path) {
    String other = path(true);
    return switch (random.nextInt(8)) {
      case 0 -> drawn("readAllBytes", path, Files::readAllBytes);
      case 1 -> drawn("toRealPath", path, Path::toRealPath);
      case 2 -> drawn("toRealPath NOFOLLOW_LINKS", path, p -> p.toRealPath(NOFOLLOW_LINKS));
      case 3 -> drawn("readSymbolicLink", path, Files::readSymbolicLink);
      case 4 -> drawn("attributes", path, p -> TwinTrees.attributes(p, "unix:mode,uid,isOther"));
      case 5 ->
          new Drawn(
              "isSameFile " + path + " " + other,
              root -> Files.isSameFile(root.resolve(path), root.resolve(other)));
      case 6 ->
          drawn(
              "access",
              path,
              p ->
                  List.of(
                      Files.exists(p),
                      Files.notExists(p),
                      Files.isReadable(p),
                      Files.isWritable(p),
                      Files.isExecutable(p)));
      default ->
          drawn(
              "list",
              path,
              p -> {
                try (Stream<Path> names = Files.list(p)) {
                  return names.sorted().toList();
                }
              });
    };
  }

  private Drawn open(String path) {
    Set<OpenOption> options = new HashSet<>(some(List.of(READ, CREATE, WRITE, WRITE), 2));
    options.addAll(
        some(List.of(APPEND, TRUNCATE_EXISTING, CREATE_NEW, DELETE_ON_CLOSE, NOFOLLOW_LINKS), 7));
    return drawn(
        "open " + options,
        path,
        p -> {
          FileChannel opened = FileChannel.open(p, options);
          // Only a regular file's size is the same everywhere.
          FileChannel unwanted =
              Files.isDirectory(p) ? opened : channels.put(p.getFileSystem(), opened);
          if (unwanted != null) {
            unwanted.close();
          }
          return "opened";
        });
  }

  private Drawn onChannel() {
    int kind = random.nextInt(8);
    int offset = size();
    byte[] content = TestImages.noise(random.nextLong(), size());
    return new Drawn(
        "channel call " + kind + " with " + content.length + " bytes at " + offset,
        root -> {
          FileChannel channel = channels.get(root.getFileSystem());
          if (channel == null) {
            return "none is open";
          }
          ByteBuffer buffer = ByteBuffer.wrap(content.clone());
          long result = useChannel(channel, kind, buffer, offset);
          return List.of(
              result, channel.position(), channel.size(), TwinTrees.digest(buffer.array()));
        });
  }

  private static long useChannel(FileChannel channel, int kind, ByteBuffer buffer, int offset)
      throws IOException {
    int half = buffer.capacity() / 2;
    ByteBuffer[] halves = {buffer.slice(0, half), buffer.slice(half, half)};
    return switch (kind) {
      case 0 -> channel.read(buffer);
      case 1 -> channel.read(buffer, offset);
      case 2 -> channel.read(halves);
      case 3 -> channel.write(buffer);
      case 4 -> channel.write(buffer, offset);
      case 5 -> channel.write(halves);
      case 6 -> channel.position(offset).size();
      default -> channel.truncate(offset).size();
    };
  }
}
