package org.cffs.fuse.wire;

import java.util.stream.IntStream;

/** What a test that plays the kernel needs to write a request's header. */
public final class Opcodes {
  private Opcodes() {}

  public static int number(Opcode opcode) {
    return IntStream.range(0, Byte.MAX_VALUE)
        .filter(number -> Opcode.of(number, Protocol.NEWEST_MINOR) == opcode)
        .findFirst()
        .orElseThrow();
  }
}
