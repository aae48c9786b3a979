package org.cffs.model.posix;

import java.util.Arrays;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;

/** A sparse run of bytes. A page is present where space was written or allocated. */
final class SparseBytes {
  static final int PAGE_BYTES = 4096;
  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  /** Copies share the arrays, so they never change. */
  private final NavigableMap<Long, byte[]> pages = new TreeMap<>();

  SparseBytes copy() {
    SparseBytes copy = new SparseBytes();
    copy.pages.putAll(pages);
    return copy;
  }

  NavigableSet<Long> pageNumbers() {
    return pages.navigableKeySet();
  }

  byte[] page(long number) {
    return pages.getOrDefault(number, ZEROS);
  }

  byte[] read(long offsetBytes, int lengthBytes) {
    byte[] bytes = new byte[lengthBytes];
    for (int done = 0; done < lengthBytes; ) {
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      int count = Math.min(lengthBytes - done, PAGE_BYTES - within);
      System.arraycopy(page((offsetBytes + done) / PAGE_BYTES), within, bytes, done, count);
      done += count;
    }
    return bytes;
  }

  void write(long offsetBytes, byte[] bytes, int lengthBytes) {
    for (int done = 0; done < lengthBytes; ) {
      long number = (offsetBytes + done) / PAGE_BYTES;
      int within = (int) ((offsetBytes + done) % PAGE_BYTES);
      int count = Math.min(lengthBytes - done, PAGE_BYTES - within);
      byte[] page = page(number).clone();
      System.arraycopy(bytes, done, page, within, count);
      pages.put(number, page);
      done += count;
    }
  }

  void allocate(long offsetBytes, long endBytes) {
    for (long number = offsetBytes / PAGE_BYTES; number * PAGE_BYTES < endBytes; number++) {
      pages.putIfAbsent(number, ZEROS);
    }
  }

  /** Zeroes a range, and drops the pages that lie wholly inside it. */
  void punch(long offsetBytes, long endBytes) {
    var touched = pages.subMap(offsetBytes / PAGE_BYTES, true, (endBytes - 1) / PAGE_BYTES, true);
    for (var entries = touched.entrySet().iterator(); entries.hasNext(); ) {
      var entry = entries.next();
      long start = entry.getKey() * PAGE_BYTES;
      int from = (int) Math.max(0, offsetBytes - start);
      int to = (int) Math.min(PAGE_BYTES, endBytes - start);
      if (to - from == PAGE_BYTES) {
        entries.remove();
      } else {
        byte[] page = entry.getValue().clone();
        Arrays.fill(page, from, to, (byte) 0);
        entry.setValue(page);
      }
    }
  }

  boolean isAllocated(long offsetBytes, long endBytes) {
    long first = offsetBytes / PAGE_BYTES;
    long last = (endBytes - 1) / PAGE_BYTES;
    return pages.subMap(first, true, last, true).size() == last - first + 1;
  }

  boolean hasZeroPageBefore(long endBytes) {
    for (long at = 0; at < endBytes; at += PAGE_BYTES) {
      if (Arrays.equals(page(at / PAGE_BYTES), ZEROS)) {
        return true;
      }
    }
    return false;
  }

  boolean isZero(long offsetBytes, long endBytes) {
    var touched = pages.subMap(offsetBytes / PAGE_BYTES, true, endBytes / PAGE_BYTES, true);
    for (var entry : touched.entrySet()) {
      long start = entry.getKey() * PAGE_BYTES;
      int from = (int) Math.max(0, offsetBytes - start);
      int to = (int) Math.min(PAGE_BYTES, endBytes - start);
      if (!Arrays.equals(entry.getValue(), from, to, ZEROS, from, to)) {
        return false;
      }
    }
    return true;
  }
}
