package org.cffs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.cli.MountTable.Row;
import org.junit.jupiter.api.Test;

class MountTableTest {
  @Test
  void readsEscapedPathsAfterAnyNumberOfOptionalFields() {
    String table =
        """
        30 1 7:2 / /mnt/a\\040b rw shared:1 master:2 - fuseblk.cffs /dev/loop2 ro,user_id=0
        31 1 0:45 / /c rw - tmpfs my\\134disk rw
        """;
    assertThat(MountTable.parse(table))
        .containsExactly(
            new Row((7L << 32) + 2, "/", "/mnt/a b", "fuseblk.cffs", "/dev/loop2"),
            new Row(45, "/", "/c", "tmpfs", "my\\disk"));
  }
}
