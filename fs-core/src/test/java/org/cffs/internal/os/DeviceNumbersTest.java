package org.cffs.internal.os;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class DeviceNumbersTest {
  @Test
  void aDeviceNumberIsSplitAsTheKernelSplitsIt() {
    assertThat(DeviceNumbers.decode(0xABC1_23DE)).isEqualTo(0x123L << 32 | 0xABCDE);
  }

  @Property(seed = "1")
  void everyDeviceNumberComesBack(@ForAll int device) {
    assertThat((int) DeviceNumbers.encode(DeviceNumbers.decode(device))).isEqualTo(device);
  }
}
