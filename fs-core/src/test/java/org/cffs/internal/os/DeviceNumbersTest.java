package org.cffs.fuse.wire;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class StructsTest {
  @Test
  void aDeviceNumberIsSplitAsTheKernelSplitsIt() {
    assertThat(Structs.decodeDevice(0xABC1_23DE)).isEqualTo(0x123L << 32 | 0xABCDE);
  }

  @Property(seed = "1")
  void everyDeviceNumberComesBack(@ForAll int device) {
    assertThat(Structs.encodeDevice(Structs.decodeDevice(device))).isEqualTo(device);
  }
}
