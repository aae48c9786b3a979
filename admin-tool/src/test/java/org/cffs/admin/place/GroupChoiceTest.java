package org.cffs.admin.place;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.cffs.cli.probe.ProbeResult.Zone;
import org.cffs.control.request.ListGroups;
import org.cffs.control.request.ListGroups.Group;
import org.junit.jupiter.api.Test;

class GroupChoiceTest {
  @Test
  void theFastestGroupIsTheRoomiestInTheZone() {
    ListGroups.Report groups =
        new ListGroups.Report(0, List.of(group(0, 99), group(1, 10), group(2, 50), group(3, 99)));
    assertThat(GroupChoice.roomiestIn(new Zone(100, 200, 1), groups)).isEqualTo(2);
    assertThat(GroupChoice.roomiestIn(new Zone(1000, 200, 1), groups)).isEqualTo(3);
  }

  private static Group group(int number, long freeBytes) {
    return new Group(number, 100L * number, 100, 100, freeBytes);
  }
}
