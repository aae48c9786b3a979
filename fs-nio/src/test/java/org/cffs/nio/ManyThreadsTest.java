package org.cffs.nio;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Races between threads, on a small cache so that calls also wait for the disk. */
class ManyThreadsTest {
  private static final int THREADS = 4;
  private static final int ROUNDS = 1500 * Integer.getInteger("cffs.scale", 1);

  @FunctionalInterface
  private interface Round {
    void run(int thread, Random random) throws Exception;
  }

  @TempDir Path temporary;
  private FileSystem fs;

  @BeforeEach
  void open() throws IOException {
    fs =
        FileSystems.newFileSystem(
            TestImages.uri(temporary.resolve("image")),
            Map.of("create", true, "size", "256M", "cache", "1M"));
  }

  @AfterEach
  void check() throws IOException {
    fs.close();
    TestImages.assertClean(temporary.resolve("image"));
  }

  private static void race(Round round) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREADS);
    try {
      List<Future<?>> results = new ArrayList<>();
      for (int number = 0; number < THREADS; number++) {
        int thread = number;
        results.add(
            pool.submit(
                () -> {
                  Random random = new Random(thread);
                  for (int step = 0; step < ROUNDS; step++) {
                    round.run(thread, random);
                  }
                  return null;
                }));
      }
      for (Future<?> result : results) {
        result.get(2, TimeUnit.MINUTES);
      }
    } finally {
      pool.shutdownNow();
    }
  }

  @Test
  void appendsNeverOverwriteEachOther() throws Exception {
    Path log = fs.getPath("log");
    race((thread, random) -> Files.writeString(log, "thread " + thread + "\n", CREATE, APPEND));
    Map<String, Long> counts =
        Files.readAllLines(log).stream()
            .collect(Collectors.groupingBy(line -> line, Collectors.counting()));
    assertThat(counts.values()).hasSize(THREADS).containsOnly((long) ROUNDS);
  }

  /** Inode numbers are reused at once, so a stale one would show another directory's content. */
  @Test
  void aPathNeverReachesAnotherFileThroughAReusedNumber() throws Exception {
    race(
        (thread, random) -> {
          Path directory = fs.getPath("d" + random.nextInt(3));
          Path file = directory.resolve("f");
          try {
            switch (random.nextInt(4)) {
              case 0 -> Files.createDirectory(directory);
              case 1 -> {
                Path next =
                    Files.writeString(directory.resolve("t" + thread), directory.toString());
                Files.move(next, file, ATOMIC_MOVE);
              }
              case 2 -> assertThat(Files.readString(file)).isEqualTo(directory.toString());
              default -> {
                Files.deleteIfExists(file);
                Files.delete(directory);
              }
            }
          } catch (NoSuchFileException
              | FileAlreadyExistsException
              | DirectoryNotEmptyException lost) {
            // Another thread came first.
          }
        });
  }

  /** Only the thread that made the directory writes in it, until that thread has moved it away. */
  @Test
  void aNewDirectoryIsNeverTakenForTheOneThatJustLeftItsName() throws Exception {
    Path shared = fs.getPath("shared");
    race(
        (thread, random) -> {
          try {
            Files.createDirectory(shared);
          } catch (FileAlreadyExistsException taken) {
            return;
          }
          Files.createFile(shared.resolve("mark"));
          Path own = Files.move(shared, fs.getPath("own" + thread));
          Files.delete(own.resolve("mark"));
          Files.delete(own);
        });
  }

  @Test
  void interruptsAtAnyMomentLeaveTheImageWorking() throws Exception {
    Map<Integer, Thread> threads = new ConcurrentHashMap<>();
    LongAdder closed = new LongAdder();
    race(
        (thread, random) -> {
          threads.put(thread, Thread.currentThread());
          if (random.nextInt(4) == 0) {
            threads.getOrDefault(random.nextInt(THREADS), Thread.currentThread()).interrupt();
          }
          try (FileChannel channel =
              FileChannel.open(fs.getPath("f" + random.nextInt(50)), CREATE, WRITE)) {
            channel.write(ByteBuffer.allocate(random.nextInt(30_000)));
            if (random.nextInt(200) == 0) {
              channel.force(true);
            }
          } catch (ClosedChannelException e) {
            Thread.interrupted();
            closed.increment();
          }
        });
    assertThat(closed.sum()).isPositive();
    assertThat(Files.writeString(fs.getPath("after"), "works")).hasContent("works");
  }
}
