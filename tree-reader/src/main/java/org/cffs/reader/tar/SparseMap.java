package org.cffs.reader.tar;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.FileSystem;
import org.cffs.reader.tree.Content;
import org.cffs.reader.tree.Content.Piece;

/** Finds a regular file's data in an archive, with the holes that GNU's four formats describe. */
final class SparseMap {
  private static final int MAX_PIECES = 1 << 22;
  private static final int MAX_DIGITS = 19;
  private static final int NUMBER_BYTES = 12;
  private static final int HEADER_MAP = 386;
  private static final int HEADER_PIECES = 4;
  private static final int EXTENSION_PIECES = 21;

  private final TarInput input;

  /** Their store offsets count from the start of the entry's data. */
  private final List<Piece> pieces = new ArrayList<>();

  private long endBytes;
  private long dataBytes;

  private SparseMap(TarInput input) {
    this.input = input;
  }

  /** Reads what follows the header, which says that the entry stores this many bytes. */
  static Content read(TarInput input, Header header, Records records, long storedBytes)
      throws IOException {
    SparseMap map = new SparseMap(input);
    String listed = records.text("GNU.sparse.map");
    listed = listed != null ? listed : records.text(Records.SPARSE_PAIRS);
    long sizeBytes =
        records.number("GNU.sparse.realsize", records.number("GNU.sparse.size", storedBytes));
    long mapBytes = 0;
    if (header.type() == 'S') {
      sizeBytes = header.number(Header.Field.SPARSE_SIZE);
      map.readHeaders(header);
    } else if (listed != null) {
      map.readList(listed.split(",", -1));
    } else if (records.text("GNU.sparse.major") != null) {
      require(records.number("GNU.sparse.major", 0) == 1);
      mapBytes = map.readLines();
    } else {
      map.add(0, storedBytes);
    }
    require(map.dataBytes == storedBytes - mapBytes && map.endBytes <= sizeBytes);
    return map.content(sizeBytes);
  }

  private void readHeaders(Header first) throws IOException {
    boolean more = readSlots(first, HEADER_MAP, HEADER_PIECES);
    for (int blocks = 0; more; blocks++) {
      require(blocks < MAX_PIECES / EXTENSION_PIECES);
      more = readSlots(new Header(input.read(Header.BYTES)), 0, EXTENSION_PIECES);
    }
  }

  /** Returns whether another block follows. */
  private boolean readSlots(Header block, int start, int slots) throws IOException {
    int end = start + slots * 2 * NUMBER_BYTES;
    for (int at = start; at < end && block.isSet(at); at += 2 * NUMBER_BYTES) {
      add(block.number(at, NUMBER_BYTES), block.number(at + NUMBER_BYTES, NUMBER_BYTES));
    }
    return block.isSet(end);
  }

  private void readList(String[] numbers) throws IOException {
    for (int i = 0; i + 1 < numbers.length; i += 2) {
      add(Records.count(numbers[i]), Records.count(numbers[i + 1]));
    }
  }

  /** Returns how many bytes the map took. */
  private long readLines() throws IOException {
    long start = input.positionBytes();
    long count = readLine();
    require(count <= MAX_PIECES);
    for (long i = 0; i < count; i++) {
      add(readLine(), readLine());
    }
    input.skipPadding();
    return input.positionBytes() - start;
  }

  private long readLine() throws IOException {
    StringBuilder digits = new StringBuilder();
    for (byte next; (next = input.read(1)[0]) != '\n'; ) {
      require(digits.append((char) next).length() <= MAX_DIGITS);
    }
    return Records.count(digits.toString());
  }

  private void add(long offsetBytes, long lengthBytes) throws IOException {
    require(offsetBytes >= endBytes && lengthBytes >= 0 && pieces.size() < MAX_PIECES);
    require(lengthBytes <= FileSystem.MAX_FILE_BYTES - offsetBytes);
    pieces.add(new Piece(offsetBytes, lengthBytes, dataBytes));
    endBytes = offsetBytes + lengthBytes;
    dataBytes += lengthBytes;
  }

  private Content content(long sizeBytes) throws IOException {
    long start = input.keep(dataBytes);
    pieces.replaceAll(
        piece ->
            new Piece(piece.offsetBytes(), piece.lengthBytes(), start + piece.storeOffsetBytes()));
    return new Content(sizeBytes, List.copyOf(pieces), input);
  }

  private static void require(boolean holds) throws IOException {
    if (!holds) {
      throw new IOException("its size or its map of holes is malformed or too large");
    }
  }
}
