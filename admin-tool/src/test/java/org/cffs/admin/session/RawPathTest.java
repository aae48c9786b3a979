package org.cffs.admin.session;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RawPathTest {
  @Property(tries = 500, seed = "1")
  void anyBytesSurviveTheCommandLine(@ForAll byte[] bytes) {
    assertThat(RawPath.of(RawPath.toArgument(bytes)).bytes()).isEqualTo(bytes);
  }
}
