package org.cffs.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Caller.ROOT;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.model.posix.DataRules.Allocate;
import org.cffs.model.posix.DataRules.Write;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Large files are written in scattered pieces, which write-back then joins. Ballast pushes them
 * among the metadata, where a file's new run and its extent nodes compete for the same free space.
 */
class JoinTest {
  private static final List<TestGeometry> GEOMETRIES =
      List.of(
          TestGeometry.SMALLEST,
          TestGeometry.NO_EMBEDDING,
          TestGeometry.NO_FRAGMENTS,
          TestGeometry.LARGE_BLOCKS);
  private static final int PIECE_BYTES = 128 << 10;
  private static final int FILES = 4;

  static LongStream seeds() {
    return Effort.seeds(12);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void joiningKeepsEveryByteAndGivesNoBlockTwoOwners(long seed) {
    TestGeometry geometry = GEOMETRIES.get((int) (seed % GEOMETRIES.size()));
    String name = "-Dcffs.seed=" + seed + " (" + geometry + ")";
    CheckedRun.of(name, geometry.format(), MountSettings.PLAIN, run -> live(run, new Random(seed)));
  }

  private static void live(CheckedRun run, Random random) {
    long ballastBytes = run.fs().volume().freeBytes() * random.nextInt(30, 65) / 100;
    run.must(new Allocate(ROOT, run.makeFile("ballast", 0), Allocation.ALLOCATE, 0, ballastBytes));
    int joined = 0;
    for (int file = 0; file < FILES; file++) {
      joined += scatter(run, run.makeFile("f" + file, 0), random);
    }
    assertThat(joined).as("the times that a file was joined").isPositive();
    run.finish();
  }

  /** Returns how often the piece that was written first has moved. */
  private static int scatter(CheckedRun run, long inode, Random random) {
    List<Integer> pieces =
        new ArrayList<>(IntStream.range(1, random.nextInt(5, 8)).boxed().toList());
    Collections.shuffle(pieces, random);
    pieces.add(0, 0);
    Set<Long> starts = new HashSet<>();
    for (long piece : pieces) {
      run.must(new Write(ROOT, inode, piece * PIECE_BYTES, PIECE_BYTES, random.nextInt()));
      run.sync();
      starts.add(run.fs().layout().where(inode).ranges().get(0).offsetBytes());
    }
    return starts.size() - 1;
  }
}
