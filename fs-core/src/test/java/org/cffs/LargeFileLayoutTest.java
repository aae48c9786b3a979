package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.FileSystem.ROOT;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FormatOptions;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Long files get long extents, in whatever order they are written and whatever lies near. */
class LargeFileLayoutTest {
  private static final int MIB = 1 << 20;
  private static final int PIECE_BYTES = 16 << 10;

  private final Fixture f = new Fixture(1L << 30, new FormatOptions().cylinderGroupBytes(32 * MIB));

  @AfterEach
  void close() {
    f.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void sparseFilesFilledInRandomOrderEndInLongExtents(int count) {
    List<Long> files = IntStream.range(0, count).mapToObj(n -> f.put(ROOT, "vm" + n, 0)).toList();
    files.forEach(file -> f.fs.change(Caller.ROOT, file, new Change().sizeBytes(32 * MIB)));
    List<Integer> pieces =
        new ArrayList<>(IntStream.range(0, 32 * MIB / PIECE_BYTES).boxed().toList());
    Collections.shuffle(pieces, new Random(1));
    for (int done = 0; done < pieces.size(); done++) {
      for (long file : files) {
        f.write(file, (long) pieces.get(done) * PIECE_BYTES, PIECE_BYTES);
      }
      if (done % 200 == 0) {
        f.put(ROOT, "other" + done, 100_000);
        f.reopen();
      }
    }
    f.reopen();
    files.forEach(file -> assertThat(f.ranges(file)).hasSizeLessThanOrEqualTo(8));
  }

  @Test
  void aLongFilePassesOverCylinderGroupsThatHaveOnlyHoles() {
    long old = f.put(ROOT, "old", 0);
    f.fs.allocate(Caller.ROOT, old, Allocation.ALLOCATE, 0, 400 * MIB);
    for (long at = 0; at < 400 * MIB; at += 8 * PIECE_BYTES) {
      f.fs.allocate(Caller.ROOT, old, Allocation.PUNCH, at, 4 * PIECE_BYTES);
    }
    f.reopen();
    long file = f.put(ROOT, "new", 24 * MIB);
    f.reopen();
    assertThat(f.ranges(file)).hasSizeLessThanOrEqualTo(3);
  }
}
