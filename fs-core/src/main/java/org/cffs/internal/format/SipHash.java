package org.cffs.internal.format;

/** SipHash-2-4, by Aumasson and Bernstein. Its key keeps users from choosing colliding names. */
final class SipHash {
  private long v0;
  private long v1;
  private long v2;
  private long v3;

  private SipHash(long key0, long key1) {
    v0 = key0 ^ 0x736f6d6570736575L;
    v1 = key1 ^ 0x646f72616e646f6dL;
    v2 = key0 ^ 0x6c7967656e657261L;
    v3 = key1 ^ 0x7465646279746573L;
  }

  static long of(long key0, long key1, byte[] message) {
    SipHash state = new SipHash(key0, key1);
    long word = 0;
    for (int at = 0; at < message.length; at++) {
      word |= (message[at] & 0xffL) << (at % Long.BYTES * Byte.SIZE);
      if (at % Long.BYTES == Long.BYTES - 1) {
        state.absorb(word);
        word = 0;
      }
    }
    state.absorb(word | (long) message.length << 56);
    state.v2 ^= 0xff;
    state.mix(4);
    return state.v0 ^ state.v1 ^ state.v2 ^ state.v3;
  }

  private void absorb(long word) {
    v3 ^= word;
    mix(2);
    v0 ^= word;
  }

  private void mix(int rounds) {
    for (int round = 0; round < rounds; round++) {
      v0 += v1;
      v2 += v3;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 = Long.rotateLeft(v0, 32) + v3;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 = Long.rotateLeft(v2, 32);
    }
  }
}
