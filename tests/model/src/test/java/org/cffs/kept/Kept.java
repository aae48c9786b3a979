package org.cffs.kept;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.cffs.api.Layout.Range;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.SparseImage;

/**
 * An image from the archive, and the listing that follows it there. What was never written reads as
 * junk. The archive is in GNU's sparse format, which Commons Compress cannot read beyond 8 GiB.
 */
record Kept(SparseImage image, List<String> listing) {
  static final Path ARCHIVE = Path.of("src/test/resources/format-1.tar.gz");

  private static final int RECORD_BYTES = 512;
  private static final int NUMBER_BYTES = 12;
  private static final int STORED_SIZE = 124;
  private static final int MAP = 386;
  private static final int MAP_END = 482;
  private static final int REAL_SIZE = 483;
  private static final int EXTENSION_MAP_END = 504;

  static Kept load(String name) throws IOException {
    return load(ARCHIVE, name);
  }

  static Kept load(Path archive, String name) throws IOException {
    try (InputStream in = new GZIPInputStream(Files.newInputStream(archive))) {
      while (true) {
        byte[] header = in.readNBytes(RECORD_BYTES);
        Kept kept = new Kept(readImage(header, in), readListing(in));
        if (new String(header, US_ASCII).startsWith(name + ".img\0")) {
          return kept;
        }
      }
    }
  }

  private static SparseImage readImage(byte[] header, InputStream in) throws IOException {
    SparseImage image = new SparseImage(number(header, REAL_SIZE));
    for (Range data : readMap(header, MAP, MAP_END, in)) {
      image.put(data.offsetBytes(), in.readNBytes((int) data.lengthBytes()));
    }
    return image;
  }

  /** The byte after a map says whether it goes on in the next record. */
  private static List<Range> readMap(byte[] record, int start, int end, InputStream in)
      throws IOException {
    List<Range> map = new ArrayList<>();
    for (int at = start; at < end && record[at] != 0; at += 2 * NUMBER_BYTES) {
      map.add(new Range(number(record, at), number(record, at + NUMBER_BYTES)));
    }
    if (record[end] != 0) {
      map.addAll(readMap(in.readNBytes(RECORD_BYTES), 0, EXTENSION_MAP_END, in));
    }
    return map;
  }

  private static List<String> readListing(InputStream in) throws IOException {
    byte[] text = in.readNBytes((int) number(in.readNBytes(RECORD_BYTES), STORED_SIZE));
    in.skipNBytes(Math.floorMod(-text.length, RECORD_BYTES));
    return new String(text, US_ASCII).lines().toList();
  }

  /** In octal, or in binary if the top bit is set. */
  private static long number(byte[] record, int at) {
    return record[at] < 0
        ? ByteBuffer.wrap(record).getLong(at + NUMBER_BYTES - Long.BYTES)
        : Long.parseLong(new String(record, at, NUMBER_BYTES, US_ASCII).trim(), 8);
  }

  /** An image that is kept alone, as NAME.img.gz. */
  static MemoryDevice loadCompressed(String name) throws IOException {
    try (InputStream in =
        new GZIPInputStream(Kept.class.getResourceAsStream("/" + name + ".img.gz"))) {
      byte[] bytes = in.readAllBytes();
      SparseImage image = new SparseImage(bytes.length);
      image.put(0, bytes);
      return image.device();
    }
  }
}
