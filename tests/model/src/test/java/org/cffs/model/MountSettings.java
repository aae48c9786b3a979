package org.cffs.model;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.cffs.api.OpenOptions;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.model.posix.Oracle;

/** The options of one mount. With background threads, the order of requests is not repeatable. */
record MountSettings(
    int cacheMebibytes,
    AccessTimes accessTimes,
    Grouping grouping,
    boolean defragment,
    boolean background) {
  static final MountSettings PLAIN =
      new MountSettings(16, AccessTimes.NEVER, Grouping.DIRECTORY, true, false);

  static MountSettings random(Random random) {
    return new MountSettings(
        List.of(1, 1, 2, 32).get(random.nextInt(4)),
        AccessTimes.values()[random.nextInt(AccessTimes.values().length)],
        random.nextBoolean()
            ? Grouping.DIRECTORY
            : Grouping.values()[random.nextInt(Grouping.values().length)],
        random.nextInt(4) != 0,
        random.nextInt(4) == 0);
  }

  /** Access times are not promised to survive a crash. */
  MountSettings withoutAccessTimes() {
    return new MountSettings(cacheMebibytes, AccessTimes.NEVER, grouping, defragment, background);
  }

  MountSettings withoutDefragmenting() {
    return new MountSettings(cacheMebibytes, accessTimes, grouping, false, background);
  }

  MountSettings withBackground() {
    return new MountSettings(cacheMebibytes, accessTimes, grouping, defragment, true);
  }

  MountSettings withTinyCache() {
    return new MountSettings(1, accessTimes, grouping, defragment, background);
  }

  OpenOptions options() {
    return new OpenOptions()
        .cacheBytes((long) cacheMebibytes << 20)
        .accessTimes(accessTimes)
        .grouping(grouping)
        .defragment(defragment)
        .background(background)
        .commitInterval(Duration.ofMillis(20))
        .clock(Oracle.CLOCK);
  }
}
