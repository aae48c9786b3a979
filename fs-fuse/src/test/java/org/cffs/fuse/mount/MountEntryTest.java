package org.cffs.fuse.mount;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class MountEntryTest {
  @Test
  void readsEscapedNamesPastOptionalFields() {
    MountEntry entry =
        MountEntry.parse(
            "36 35 0:52 / /mnt/a\\040b\\134 rw shared:1 master:2 - fuse.cffs /my\\012disk ro,user_id=0");
    assertThat(entry)
        .isEqualTo(new MountEntry("0:52", "/mnt/a b\\", "fuse.cffs", "/my\ndisk", true));
    assertThat(entry.isCffs()).isTrue();
    assertThat(entry.isBlockMount()).isFalse();
  }
}
