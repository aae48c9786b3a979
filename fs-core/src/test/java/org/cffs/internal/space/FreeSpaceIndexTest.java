package org.cffs.internal.space;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FreeSpaceIndexTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 63, 64, 65, 4096, 5000})
  void findsWhatAScanOfTheBoundsWould(int cylinderGroups) {
    Random random = new Random(cylinderGroups);
    FreeSpaceIndex index = new FreeSpaceIndex(cylinderGroups);
    int[] bounds = new int[cylinderGroups];
    Arrays.fill(bounds, Integer.MAX_VALUE);
    for (int step = 0; step < 20_000; step++) {
      int changed = step % cylinderGroups;
      if (random.nextInt(300) == 0) {
        bounds[changed] = Integer.MAX_VALUE;
        index.forget(changed);
      } else {
        bounds[changed] = random.nextInt(100);
        index.learn(changed, bounds[changed]);
      }
      int from = random.nextInt(cylinderGroups + 1);
      int least = 90 + random.nextInt(20);
      int expected = from;
      while (expected < cylinderGroups && bounds[expected] < least) {
        expected++;
      }
      assertThat(index.next(from, least)).as("step %d", step).isEqualTo(expected);
    }
  }
}
