package org.cffs.fuse.bridge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.fuse.wire.CachedPages.PAGE_BYTES;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.cffs.fuse.wire.Protocol;

class CachedHolesTest {
  /** This kernel cannot be asked, so every page that is remembered counts as data. */
  @Property(seed = "1", tries = 30)
  void noPageIsForgottenHoweverScatteredTheReads(@ForAll long seed) {
    CachedHoles holes =
        new CachedHoles(new QuietKernel(new Protocol(Protocol.NEWEST_MINOR, 0), false));
    long[] offsets = new Random(seed).longs(1000, 0, 5000L * PAGE_BYTES).toArray();
    for (long offset : offsets) {
      holes.add(7, offset, 1);
    }
    for (long offset : offsets) {
      assertThat(holes.search(7).data(offset, Long.MAX_VALUE)).isEqualTo(offset);
    }
    assertThat(holes.search(7).hole(5000L * PAGE_BYTES, Long.MAX_VALUE))
        .isEqualTo(5000L * PAGE_BYTES);
  }
}
