package org.cffs.control.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.cffs.Cffs;
import org.cffs.api.Device;
import org.cffs.internal.request.Observer.Event;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MonitorTest {
  @Test
  void countsWhatHappensBetweenTwoReadings(@TempDir Path directory) throws IOException {
    Monitor monitor = new Monitor();
    byte[] bytes = new byte[8192];
    Path image = Files.write(directory.resolve("image"), bytes);
    try (Device device = monitor.watch(Cffs.openDevice(image, 0, true))) {
      device.read(0, bytes, 512);
      monitor.call("lookup").begin(1, 2);
      Stats earlier = monitor.stats();
      device.read(0, bytes, 4096);
      device.read(0, bytes, 4608);
      device.write(0, bytes, 1024);
      device.flush();
      monitor.call("read").begin(1, 2);
      monitor.saw(Event.CACHE_HIT, 0, 4096);
      monitor.saw(Event.PREFETCH, 0, 30);
      monitor.saw(Event.PREFETCH_USED, 0, 20);
      monitor.saw(Event.PREFETCH_WASTED, 0, 10);
      monitor.saw(Event.COMMIT_END, 0, 40);
      monitor.saw(Event.MOVE, 0, 50);
      monitor.saw(Event.TIDY, 0, 40);
      Stats change = monitor.stats().since(earlier);
      Stats.Requests reads = new Stats.Requests(2, 8704, Map.of(4096L, 1L, 8192L, 1L));
      Stats.Requests writes = new Stats.Requests(1, 1024, Map.of(1024L, 1L));
      assertThat(change)
          .isEqualTo(
              new Stats(
                  change.seconds(),
                  Map.of("read", 1L),
                  reads,
                  writes,
                  1,
                  1,
                  0,
                  30,
                  20,
                  10,
                  1,
                  40,
                  50,
                  1,
                  40));
    }
  }
}
