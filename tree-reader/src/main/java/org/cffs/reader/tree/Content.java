package org.cffs.reader.tree;

import java.io.IOException;
import java.util.List;

/**
 * Where a regular file's bytes can be read.
 *
 * @param pieces in rising order; what they leave out is a hole
 */
public record Content(long sizeBytes, List<Piece> pieces, Store store) {
  /** A run of the file, and where it lies in the store. */
  public record Piece(long offsetBytes, long lengthBytes, long storeOffsetBytes) {}

  /** A file on the host, which lends its descriptor. */
  @FunctionalInterface
  public interface Store {
    void lend(Reader reader) throws IOException;
  }

  /** Reads from a descriptor that is open only during the call. */
  @FunctionalInterface
  public interface Reader {
    void read(int descriptor) throws IOException;
  }

  public long dataBytes() {
    long sum = 0;
    for (Piece piece : pieces) {
      sum += piece.lengthBytes;
    }
    return sum;
  }
}
