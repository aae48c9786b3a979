package org.cffs.testing;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The bytes of a disk, sparse and copy-on-write, so that a copy costs microseconds. What was never
 * written holds a pattern other than zeros, as a used disk would. Not safe for several threads.
 */
public final class SparseImage {
  public static final int PAGE_BYTES = 4096;
  private static final int CHUNK_PAGES = 256;
  private static final Page JUNK = Page.filledWith((byte) 0xA5);
  private static final Page ZEROS = Page.filledWith((byte) 0);
  private static final Page[] JUNK_CHUNK = new Page[CHUNK_PAGES];

  static {
    Arrays.fill(JUNK_CHUNK, JUNK);
  }

  private final long sizeBytes;

  /** Copies share chunks and pages, so neither changes once a write has returned. */
  private final Map<Long, Page[]> chunks;

  private long fingerprint;

  public SparseImage(long sizeBytes) {
    this(sizeBytes, new HashMap<>(), 0);
  }

  private SparseImage(long sizeBytes, Map<Long, Page[]> chunks, long fingerprint) {
    this.sizeBytes = sizeBytes;
    this.chunks = chunks;
    this.fingerprint = fingerprint;
  }

  public SparseImage copy() {
    return new SparseImage(sizeBytes, new HashMap<>(chunks), fingerprint);
  }

  public long sizeBytes() {
    return sizeBytes;
  }

  /** A 64-bit hash of the content, whatever the order in which it was written. */
  public long fingerprint() {
    return fingerprint;
  }

  /** A device with sectors of 512 bytes, whose writes change this image. */
  public MemoryDevice device() {
    return new MemoryDevice(this, 512);
  }

  /** Whether nothing at all has been written to either since one was copied from the other. */
  public boolean isUntouchedCopyOf(SparseImage other) {
    return chunks.equals(other.chunks);
  }

  /** The addresses of the pages that hold something written, in order. */
  public List<Long> writtenPages() {
    List<Long> addresses = new ArrayList<>();
    new TreeMap<>(chunks)
        .forEach(
            (number, chunk) -> {
              for (int slot = 0; slot < CHUNK_PAGES; slot++) {
                if (chunk[slot] != JUNK && chunk[slot] != ZEROS) {
                  addresses.add((number * CHUNK_PAGES + slot) * PAGE_BYTES);
                }
              }
            });
    return addresses;
  }

  public byte[] get(long offsetBytes, int lengthBytes) {
    byte[] bytes = new byte[lengthBytes];
    read(offsetBytes, bytes, lengthBytes);
    return bytes;
  }

  public void put(long offsetBytes, byte[] bytes) {
    write(offsetBytes, bytes, 0, bytes.length);
  }

  public void flip(long offsetBytes) {
    put(offsetBytes, new byte[] {(byte) (get(offsetBytes, 1)[0] ^ 1)});
  }

  public void zero(long offsetBytes, long lengthBytes) {
    erase(offsetBytes, lengthBytes, true);
  }

  void read(long offsetBytes, byte[] into, int lengthBytes) {
    for (int done = 0; done < lengthBytes; ) {
      long page = (offsetBytes + done) / PAGE_BYTES;
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      int count = Math.min(lengthBytes - done, PAGE_BYTES - within);
      Page[] chunk = chunks.getOrDefault(page / CHUNK_PAGES, JUNK_CHUNK);
      System.arraycopy(chunk[(int) (page % CHUNK_PAGES)].bytes, within, into, done, count);
      done += count;
    }
  }

  void write(long offsetBytes, byte[] from, int start, int lengthBytes) {
    update(
        offsetBytes,
        lengthBytes,
        (old, within, done, count) -> old.patched(within, from, start + (int) done, count));
  }

  /** Fills a range with zeros, or with the pattern of a place never written. */
  void erase(long offsetBytes, long lengthBytes, boolean toZeros) {
    Page filler = toZeros ? ZEROS : JUNK;
    update(
        offsetBytes,
        lengthBytes,
        (old, within, done, count) ->
            count == PAGE_BYTES ? filler : old.patched(within, filler.bytes, 0, count));
  }

  private void update(long offsetBytes, long lengthBytes, Edit edit) {
    Page[] chunk = JUNK_CHUNK;
    for (long done = 0; done < lengthBytes; ) {
      long page = (offsetBytes + done) / PAGE_BYTES;
      int slot = (int) (page % CHUNK_PAGES);
      if (done == 0 || slot == 0) {
        chunk = chunks.getOrDefault(page / CHUNK_PAGES, JUNK_CHUNK).clone();
        chunks.put(page / CHUNK_PAGES, chunk);
      }
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      int count = (int) Math.min(lengthBytes - done, PAGE_BYTES - within);
      Page old = chunk[slot];
      chunk[slot] = edit.apply(old, within, done, count);
      fingerprint += mix(chunk[slot].hash, page) - mix(old.hash, page);
      done += count;
    }
  }

  private static long mix(long hash, long value) {
    long product = (hash ^ value) * 0x9E3779B97F4A7C15L;
    return product ^ (product >>> 29);
  }

  private interface Edit {
    Page apply(Page old, int within, long done, int count);
  }

  private static final class Page {
    final byte[] bytes;
    final long hash;

    Page(byte[] bytes) {
      this.bytes = bytes;
      ByteBuffer words = ByteBuffer.wrap(bytes);
      long sum = 1;
      while (words.hasRemaining()) {
        sum = mix(sum, words.getLong());
      }
      hash = sum;
    }

    static Page filledWith(byte value) {
      byte[] bytes = new byte[PAGE_BYTES];
      Arrays.fill(bytes, value);
      return new Page(bytes);
    }

    Page patched(int within, byte[] from, int start, int count) {
      byte[] patched = bytes.clone();
      System.arraycopy(from, start, patched, within, count);
      return new Page(patched);
    }
  }
}
