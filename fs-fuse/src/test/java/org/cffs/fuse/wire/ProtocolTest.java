package org.cffs.fuse.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.cffs.internal.os.Os;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProtocolTest {
  private static final int MAX_PAGES_AT = Reply.HEADER_BYTES + 28;

  @ParameterizedTest
  @CsvSource({"4096, 256", "16384, 64", "65536, 16"})
  void aRequestIsLimitedToOneMebibyteWithAnyPageSize(int pageBytes, short pages)
      throws IOException {
    ByteBuffer in = Os.struct(128).position(Request.HEADER_BYTES);
    in.putInt(7).putInt(Protocol.NEWEST_MINOR).putInt(0).putInt(-1);
    Request init = new Request(in);
    init.begin(in.position(), Protocol.NEWEST_MINOR);
    ByteBuffer out = Os.struct(128);
    Reply reply = new Reply(out);
    reply.begin();

    Protocol.negotiate(init, reply, Protocol.NEWEST_MINOR, pageBytes);

    assertThat(out.getShort(MAX_PAGES_AT)).isEqualTo(pages);
  }
}
