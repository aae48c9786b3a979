package org.cffs.nio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channels;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.cffs.nio.TwinTrees.TreeCall;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each scenario runs on the default file system and on an image, and records what its calls return
 * or throw. The records must be equal. A scenario starts with a file "f" of ten bytes, a directory
 * "d" that holds a file "inner", and a symlink "l" to "f".
 */
class SameAsDefaultTest {
  @FunctionalInterface
  private interface Story {
    void tell(Path root, Log log) throws Exception;
  }

  @FunctionalInterface
  private interface Step {
    void run() throws Exception;
  }

  private static final class Log {
    private final List<String> lines = new ArrayList<>();

    void get(Callable<Object> call) {
      lines.add(TwinTrees.outcome(unused -> call.call(), null));
    }

    void run(Step step) {
      get(
          () -> {
            step.run();
            return "done";
          });
    }
  }

  @TempDir Path temporary;

  private void same(Story story) throws IOException {
    TreeCall call =
        root -> {
          Files.writeString(root.resolve("f"), "0123456789");
          Files.createFile(Files.createDirectory(root.resolve("d")).resolve("inner"));
          Files.createSymbolicLink(root.resolve("l"), root.getFileSystem().getPath("f"));
          Log log = new Log();
          story.tell(root, log);
          return "ended\n" + String.join("\n", log.lines);
        };
    try (TwinTrees trees = new TwinTrees(temporary)) {
      assertThat(trees.compare("the scenario", call)).startsWith("ended\n");
    }
  }

  private static ByteBuffer text(String text) {
    return UTF_8.encode(text);
  }

  @Test
  void streamsReadSkipAppendAndSurviveAnInterrupt() throws IOException {
    same(
        (root, log) -> {
          Path file = root.resolve("f");
          Thread.currentThread().interrupt();
          try (InputStream in = Files.newInputStream(file);
              OutputStream out = Files.newOutputStream(file, APPEND, SYNC)) {
            log.get(() -> List.of(in.skip(3), in.available(), in.read()));
            out.write(new byte[] {'x', '\n'});
            log.get(in::readAllBytes);
          } finally {
            log.get(Thread::interrupted);
          }
          log.get(() -> Files.readAllLines(file));
          log.get(() -> Files.newInputStream(file, WRITE));
          log.get(() -> Files.newOutputStream(file, READ));
          log.get(() -> Files.newByteChannel(file, new OpenOption() {}));
          log.get(() -> Files.readString(root.resolve("d")));
          log.get(() -> Files.copy(new ByteArrayInputStream(new byte[9]), file));
          log.get(() -> Files.copy(new ByteArrayInputStream(new byte[9]), file, REPLACE_EXISTING));
          log.get(() -> Files.mismatch(file, root.resolve("d/inner")));
        });
  }

  @Test
  void channelsRefuseBadArgumentsAndUseAfterClosing() throws IOException {
    same(
        (root, log) -> {
          for (OpenOption mode : List.of(READ, WRITE)) {
            FileChannel channel = FileChannel.open(root.resolve("f"), mode);
            for (int pass = 0; pass < 2; pass++) {
              log.get(() -> channel.read(ByteBuffer.allocate(2).asReadOnlyBuffer()));
              log.get(() -> channel.read(ByteBuffer.allocateDirect(2), 9));
              log.get(() -> channel.read(new ByteBuffer[1], 1, 1));
              log.get(() -> channel.write(text("ab").asReadOnlyBuffer(), 20));
              log.get(() -> channel.position(-1));
              log.get(() -> channel.truncate(-1));
              log.get(() -> channel.transferTo(-1, 1, channel));
              log.get(() -> channel.tryLock(0, 1, true).isShared());
              log.get(() -> channel.lock(-1, 1, false));
              log.run(() -> channel.force(true));
              channel.close();
            }
          }
        });
  }

  @Test
  void transfersMoveBytesBetweenChannelsOfAnyKind() throws IOException {
    same(
        (root, log) -> {
          Path large = Files.write(root.resolve("large"), TestImages.noise(1, 700_000));
          try (FileChannel from = FileChannel.open(large);
              FileChannel to = FileChannel.open(root.resolve("f"), READ, WRITE)) {
            log.get(() -> from.transferTo(5, Long.MAX_VALUE, to));
            log.get(() -> from.transferTo(800_000, 1, to));
            log.get(() -> to.transferFrom(from, 100, 400_000));
            log.get(() -> to.transferFrom(from, 900_000, 10));
            log.get(() -> List.of(from.position(), to.position(), to.size()));
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            log.get(() -> to.transferTo(7, 300_000, Channels.newChannel(out)));
            InputStream in = new ByteArrayInputStream(out.toByteArray());
            log.get(() -> to.transferFrom(Channels.newChannel(in), 0, Long.MAX_VALUE));
            log.get(() -> to.transferTo(0, 1, from));
          }
        });
  }

  @Test
  void locksOverlapAcrossNamesAndEndWithTheirChannel() throws IOException {
    same(
        (root, log) -> {
          Path link = Files.createLink(root.resolve("hard"), root.resolve("f"));
          FileChannel first = FileChannel.open(root.resolve("f"), READ, WRITE);
          try (AsynchronousFileChannel second = AsynchronousFileChannel.open(link, READ, WRITE)) {
            FileLock lock = first.lock(0, 5, true);
            log.get(() -> second.tryLock(4, 2, true));
            log.get(() -> second.lock(4, 2, false));
            FileLock beside = second.lock(5, 2, false).get();
            log.get(first::tryLock);
            beside.release();
            log.get(() -> first.tryLock(5, 9, false).isValid());
            first.close();
            log.get(() -> List.of(lock.isValid(), beside.isValid(), second.tryLock().size()));
            log.run(lock::release);
          }
        });
  }

  @Test
  void anInterruptClosesOnlyThatChannel() throws IOException {
    same(
        (root, log) -> {
          try (FileChannel hit = FileChannel.open(root.resolve("f"), WRITE);
              FileChannel spared = FileChannel.open(root.resolve("f"), WRITE)) {
            Thread.currentThread().interrupt();
            log.get(() -> hit.write(text("lost")));
            log.get(() -> List.of(Thread.interrupted(), hit.isOpen(), spared.write(text("kept"))));
            spared.force(false);
          }
        });
  }

  @Test
  void asynchronousChannelsAnswerThroughFuturesAndHandlers() throws IOException {
    same(
        (root, log) -> {
          Path file = root.resolve("f");
          log.get(() -> AsynchronousFileChannel.open(file, APPEND));
          AsynchronousFileChannel channel = AsynchronousFileChannel.open(file, READ, WRITE);
          BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
          CompletionHandler<Integer, String> handler =
              new CompletionHandler<>() {
                @Override
                public void completed(Integer result, String tag) {
                  heard.add(tag + " " + result);
                }

                @Override
                public void failed(Throwable failure, String tag) {
                  heard.add(tag + " " + failure);
                }
              };
          for (int pass = 0; pass < 2; pass++) {
            log.get(() -> channel.write(text("async"), 12).get());
            log.get(() -> channel.read(ByteBuffer.allocate(9), 99).get());
            log.get(() -> channel.read(ByteBuffer.allocate(9), -1));
            channel.read(ByteBuffer.allocate(99), 2, "read", handler);
            log.get(heard::take);
            channel.write(text("z"), 0, "wrote", handler);
            log.get(heard::take);
            if (channel.isOpen()) {
              log.get(() -> channel.truncate(14).size());
              channel.force(true);
              channel.close();
            }
          }
        });
  }

  @Test
  void anOpenFileOutlivesItsName() throws IOException {
    same(
        (root, log) -> {
          Path file = root.resolve("f");
          try (FileChannel old = FileChannel.open(file, READ, WRITE)) {
            Files.delete(file);
            Files.writeString(file, "new");
            old.write(ByteBuffer.wrap(TestImages.noise(2, 200_000)), 5);
            old.force(true);
            log.get(() -> Channels.newInputStream(old).readAllBytes());
          }
        });
  }

  @Test
  void directoryStreamsFilterAndIterateOnce() throws IOException {
    same(
        (root, log) -> {
          for (int number = 0; number < 700; number++) {
            Files.createFile(root.resolve("d/" + number + (number % 3 == 0 ? ".txt" : ".bin")));
          }
          DirectoryStream<Path> stream =
              Files.newDirectoryStream(root.resolve("d"), "*[1-3].{txt,c}");
          log.get(() -> StreamSupport.stream(stream.spliterator(), false).sorted().toList());
          log.get(stream::iterator);
          stream.close();
          try (DirectoryStream<Path> failing =
              Files.newDirectoryStream(root, p -> Files.size(root.resolve("none")) > 0)) {
            log.get(() -> failing.iterator().hasNext());
          }
          PathMatcher regex = root.getFileSystem().getPathMatcher("regex:.*/d/69.\\.b.*");
          try (Stream<Path> found = Files.find(root, 9, (path, file) -> regex.matches(path))) {
            log.get(() -> found.sorted().toList());
          }
          log.get(() -> root.getFileSystem().getPathMatcher("glob:{"));
          log.get(() -> Files.newDirectoryStream(root.resolve("f")));
          log.run(() -> Files.delete(root.resolve("d")));
        });
  }

  @Test
  void aSecureStreamStaysInItsDirectoryWhenThatMoves() throws IOException {
    same(
        (root, log) -> {
          Function<String, Path> name = root.getFileSystem()::getPath;
          try (var top = (SecureDirectoryStream<Path>) Files.newDirectoryStream(root)) {
            SecureDirectoryStream<Path> inner = top.newDirectoryStream(name.apply("d"));
            Files.move(root.resolve("d"), root.resolve("moved"));
            inner.newByteChannel(name.apply("new"), Set.of(CREATE, WRITE)).close();
            log.run(() -> top.move(name.apply("f"), inner, name.apply("inner")));
            log.run(() -> top.move(name.apply("f"), inner, name.apply("again")));
            log.run(() -> top.deleteFile(name.apply("moved")));
            log.run(() -> inner.deleteDirectory(name.apply("new")));
            log.run(() -> inner.deleteFile(name.apply("../l")));
            log.get(() -> inner.newDirectoryStream(name.apply("new")));
            PosixFileAttributeView own = inner.getFileAttributeView(PosixFileAttributeView.class);
            own.setPermissions(PosixFilePermissions.fromString("rwx--x---"));
            var file =
                inner.getFileAttributeView(name.apply("inner"), BasicFileAttributeView.class);
            log.get(() -> file.readAttributes().size());
            inner.close();
            log.get(own::readAttributes);
            log.run(() -> inner.deleteFile(name.apply("new")));
          }
        });
  }

  @Test
  void symlinksLoopDangleAndLimitsHold() throws IOException {
    same(
        (root, log) -> {
          Function<String, Path> name = root.getFileSystem()::getPath;
          Path last = root.resolve("f");
          for (int depth = 1; depth <= 41; depth++) {
            last = Files.createSymbolicLink(root.resolve("s" + depth), last);
          }
          log.get(() -> Files.size(root.resolve("s40")));
          log.get(() -> Files.size(root.resolve("s41")));
          Path up = Files.createSymbolicLink(root.resolve("d/up"), name.apply("../made"));
          log.get(() -> Files.writeString(up, "through").toRealPath());
          log.get(() -> Files.createSymbolicLink(root.resolve("empty"), name.apply("")));
          log.get(() -> Files.size(root.resolve("./".repeat(2100) + "f")));
          log.get(() -> Files.createDirectories(root.resolve("d/x/y/z")));
          log.get(() -> Files.createDirectories(root.resolve("f/x")));
          log.get(() -> name.apply("a\0b"));
          log.get(() -> name.apply("\ud800"));
          log.get(() -> Files.isHidden(root.resolve(".x")));
          log.get(() -> Files.createDirectory(root.getRoot()));
        });
  }

  @Test
  void aNameThatIsNotUtf8SurvivesListingOpeningAndCopying() throws IOException {
    same(
        (root, log) -> {
          for (String escaped : List.of("%FF%FE", "%FF%FD")) {
            Files.writeString(Path.of(URI.create(root.toUri() + "d/" + escaped)), escaped);
          }
          Path copies = Files.createDirectory(root.resolve("copies"));
          try (Stream<Path> listed = Files.list(root.resolve("d"))) {
            for (Path file : listed.sorted().toList()) {
              Path copy = Files.copy(file, copies.resolve(file.getFileName()));
              log.get(() -> copy + Files.readString(copy) + root.toUri().relativize(copy.toUri()));
            }
          }
        });
  }

  @Test
  void attributeViewsReadSetAndRefuse() throws IOException {
    same(
        (root, log) -> {
          Path file = root.resolve("f");
          for (String names :
              List.of(
                  "*",
                  "posix:*",
                  "unix:*",
                  "owner:*",
                  "size,isOther",
                  "mode",
                  ":size",
                  "zip:*",
                  "")) {
            log.get(() -> new TreeSet<>(Files.readAttributes(file, names).keySet()));
          }
          log.get(
              () ->
                  Files.readAttributes(file, "unix:ino,dev,rdev,nlink,ctime").values().stream()
                      .map(value -> value.getClass().getName())
                      .sorted()
                      .toList());
          log.get(() -> Files.setAttribute(file, "size", 1L));
          log.get(() -> Files.setAttribute(file, "basic:permissions", Set.of()));
          log.get(() -> Files.setAttribute(file, "unix:mode", "text"));
          FileTime time = FileTime.from(Instant.ofEpochSecond(1_000_000_000, 123_456_000));
          Files.setAttribute(file, "lastAccessTime", time);
          Files.setLastModifiedTime(file, time);
          log.get(() -> TwinTrees.attributes(file, "lastAccessTime,lastModifiedTime"));
          log.get(
              () ->
                  Files.getLastModifiedTime(Files.copy(file, root.resolve("c"), COPY_ATTRIBUTES)));
          UserPrincipalLookupService users =
              FileSystems.getDefault().getUserPrincipalLookupService();
          log.get(
              () -> Files.getOwner(Files.setOwner(file, users.lookupPrincipalByName("nobody"))));
          log.get(() -> Files.getOwner(root).equals(Files.getOwner(temporary)));
          log.get(() -> Files.setOwner(file, () -> "nobody"));
          log.get(() -> Files.setOwner(file, users.lookupPrincipalByGroupName("root")));
          log.get(() -> Files.getFileAttributeView(file, FileOwnerAttributeView.class).name());
          log.get(() -> Files.getFileAttributeView(file, AclFileAttributeView.class));
          var all =
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwxrw--wx"));
          log.get(() -> Files.createFile(root.resolve("with"), all));
          log.get(() -> Files.createSymbolicLink(root.resolve("never"), file, all));
        });
  }

  @Test
  void userAttributesReportTheirFailuresInWords() throws IOException {
    same(
        (root, log) -> {
          var view =
              Files.getFileAttributeView(root.resolve("l"), UserDefinedFileAttributeView.class);
          log.get(() -> view.write("colour", text("green")));
          log.get(() -> List.of(view.list(), view.size("colour")));
          log.get(() -> view.read("colour", ByteBuffer.allocate(2)));
          log.get(() -> view.read("colour", ByteBuffer.allocate(9)));
          log.get(() -> view.read("none", ByteBuffer.allocate(9)));
          log.get(() -> view.write("", text("x")));
          log.get(() -> view.write("n".repeat(251), text("x")));
          log.get(() -> view.write("huge", ByteBuffer.allocate(70_000)));
          log.get(() -> Files.getAttribute(root.resolve("l"), "user:colour", NOFOLLOW_LINKS));
          log.get(() -> Files.getFileStore(root).getAttribute("colour"));
        });
  }

  @Test
  void watchersHearOfChangesInOrder() throws IOException {
    same(
        (root, log) -> {
          WatchService service = root.getFileSystem().newWatchService();
          Path watched = root.resolve("d");
          WatchKey key = watched.register(service, ENTRY_CREATE);
          log.get(() -> key == watched.register(service, ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY));
          log.get(() -> root.resolve("f").register(service, ENTRY_CREATE));
          log.get(() -> root.register(service, OVERFLOW));
          try (FileChannel channel = FileChannel.open(root.resolve("f"), WRITE)) {
            Files.move(root.resolve("f"), watched.resolve("in"));
            channel.write(text("after the move"));
          }
          Files.setAttribute(watched.resolve("inner"), "unix:mode", 0600);
          Files.move(watched.resolve("in"), watched.resolve("inner"), ATOMIC_MOVE);
          Files.delete(watched.resolve("inner"));
          Files.delete(watched);
          while (key.isValid()) {
            Thread.sleep(1);
          }
          log.get(() -> service.take() == key && !key.reset());
          log.get(() -> key.pollEvents().stream().map(e -> e.kind() + " " + e.context()).toList());
          log.get(service::poll);
          service.close();
          log.get(service::take);
          log.get(() -> root.register(service, ENTRY_CREATE));
        });
  }
}
