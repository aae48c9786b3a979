package org.cffs.nio;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import org.cffs.nio.RandomCalls.Drawn;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Seeded random calls have the same outcomes as on the default file system. */
class RandomCallsTest {
  private static final int SEEDS = 4 * Integer.getInteger("cffs.scale", 1);
  private static final int CALLS = 600;

  @TempDir Path temporary;

  @Test
  void theUserOfThisProcessSeesNoDifference() throws IOException {
    for (int seed = 0; seed < SEEDS; seed++) {
      try (TwinTrees trees = new TwinTrees(Files.createDirectory(temporary.resolve("s" + seed)))) {
        run(trees, seed, CALLS);
      }
    }
  }

  @Test
  void anOrdinaryUserIsRefusedWhatLinuxRefuses() throws IOException {
    assumeTrue(ProcessUser.current().isRoot() || System.getenv("CI") != null, "needs root");
    Files.setAttribute(temporary, "unix:mode", 0755);
    for (int seed = 0; seed < SEEDS; seed++) {
      try (TwinTrees trees = new TwinTrees(Files.createDirectory(temporary.resolve("s" + seed)))) {
        for (int round = 0; round < 3; round++) {
          trees.become(ThreadUser.UNCHANGED);
          run(trees, seed * 100L + round, CALLS / 4);
          trees.compare("open the tree", root -> Files.setAttribute(root, "unix:mode", 0777));
          trees.become(new ThreadUser(RandomCalls.USER));
          run(trees, seed * 100L + round + 50, CALLS / 3);
        }
      }
    }
  }

  private static void run(TwinTrees trees, long seed, int count) throws IOException {
    RandomCalls calls = new RandomCalls(seed);
    for (int step = 0; step < count; step++) {
      Drawn drawn = calls.next();
      trees.compare("seed " + seed + ", call " + step + ": " + drawn.text(), drawn.call());
    }
    calls.closeChannels();
  }

  @Test
  void pathsCombineAsTheDefaultOnesDo() throws IOException {
    Random random = new Random(1);
    List<String> pieces = List.of("/", "/", "a", "b", "ab", ".", "..", "é", "/..", "/a");
    Supplier<String> text =
        () ->
            random
                .ints(random.nextInt(6), 0, pieces.size())
                .mapToObj(pieces::get)
                .reduce("", String::concat);
    try (TwinTrees trees = new TwinTrees(temporary)) {
      for (int step = 0; step < 3000; step++) {
        String first = text.get();
        String second = text.get();
        trees.compare(
            "'" + first + "' and '" + second + "'",
            root -> combine(root.getFileSystem(), first, second));
      }
    }
  }

  private static List<Object> combine(FileSystem fileSystem, String first, String second) {
    Path one = fileSystem.getPath(first);
    Path two = fileSystem.getPath(second);
    List<Object> names = new ArrayList<>();
    one.forEach(names::add);
    return Arrays.asList(
        names,
        fileSystem.getPath(first, second, first),
        one.getRoot(),
        one.getParent(),
        one.getFileName(),
        one.normalize(),
        one.resolve(two),
        one.resolveSibling(two),
        one.startsWith(two),
        one.endsWith(two),
        one.equals(two),
        Integer.signum(one.compareTo(two)),
        TwinTrees.outcome(path -> path.subpath(1, 3), one),
        TwinTrees.outcome(path -> path.relativize(two), one));
  }
}
