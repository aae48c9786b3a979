package org.cffs.reader.tar;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HexFormat;
import java.util.List;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.cffs.cli.Words;
import org.cffs.control.tree.Warnings;
import org.jspecify.annotations.Nullable;

/** The ways in which an archive may be compressed, each with the bytes that it starts with. */
public enum Compression {
  GZIP("1f8b"),
  BZIP2("425a68"),
  XZ("fd377a585a00"),
  LZMA("5d0000"),
  /** The second form is the frame that pzstd puts first. */
  ZSTD("28b52ffd", "502a4d18"),
  LZ4("04224d18"),
  LEGACY_LZ4("02214c18"),
  COMPRESS("1f9d"),
  LZIP("4c5a4950"),
  LZOP("894c5a4f");

  private static final int MAX_DECOMPRESSOR_KIB = 1 << 20;

  @SuppressWarnings("ImmutableEnumChecker") // List.of makes an immutable list.
  private final List<String> magics;

  Compression(String... magics) {
    this.magics = List.of(magics);
  }

  /**
   * Looks at the start of a stream that supports marks. Null if it is not compressed.
   *
   * @param fileName decides for lzma, whose first bytes vary with its settings
   */
  static @Nullable Compression of(InputStream in, String fileName) throws IOException {
    byte[] start = peek(in);
    if (Header.isValid(start)) {
      return null; // A first file's name may look like a magic number.
    }
    for (Compression compression : values()) {
      if (compression.begins(start)) {
        return compression;
      }
    }
    return fileName.endsWith(".lzma") || fileName.endsWith(".tlz") ? LZMA : null;
  }

  /** Compresses what is written if the file's name asks for that. Closing the result ends it. */
  public static OutputStream compressByName(OutputStream out, String fileName) throws IOException {
    String suffix = fileName.substring(fileName.lastIndexOf('.') + 1);
    String format =
        switch (suffix) {
          case "gz", "tgz" -> CompressorStreamFactory.GZIP;
          case "bz2", "tbz", "tbz2" -> CompressorStreamFactory.BZIP2;
          case "xz", "txz" -> CompressorStreamFactory.XZ;
          case "zst", "tzst" -> CompressorStreamFactory.ZSTANDARD;
          case "lz", "lz4", "lzma", "lzo", "tlz", "Z", "zip" ->
              throw new IOException("cannot write ." + suffix + " files; give - and use a pipe");
          default -> null;
        };
    try {
      return format == null
          ? out
          : new CompressorStreamFactory()
              .createCompressorOutputStream(format, new BufferedOutputStream(out, 1 << 16));
    } catch (LinkageError e) {
      throw new IOException("cannot compress as " + format + " here; give - and use a pipe", e);
    }
  }

  static byte[] peek(InputStream in) throws IOException {
    in.mark(Header.BYTES);
    byte[] start = in.readNBytes(Header.BYTES);
    in.reset();
    return start;
  }

  boolean begins(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes);
    return magics.stream().anyMatch(start::startsWith);
  }

  /** The plain bytes of a stream that supports marks. Closing the result closes that stream. */
  InputStream decompress(InputStream in, Warnings warnings) throws IOException {
    InputStream plain =
        switch (this) {
          // By itself, the library refuses padding after gzip and bzip2, and stops early in lzma.
          case GZIP -> members(in, CompressorStreamFactory.GZIP, warnings);
          case BZIP2 -> members(in, CompressorStreamFactory.BZIP2, warnings);
          case LZMA -> members(in, CompressorStreamFactory.LZMA, warnings);
          case XZ -> library(in, CompressorStreamFactory.XZ, true);
          case ZSTD -> library(in, CompressorStreamFactory.ZSTANDARD, true);
          case LZ4 -> library(in, CompressorStreamFactory.LZ4_FRAMED, true);
          case COMPRESS -> library(in, CompressorStreamFactory.Z, true);
          case LEGACY_LZ4 -> new ExternalDecompressor("lz4", in);
          case LZIP, LZOP -> new ExternalDecompressor(Words.of(this), in);
        };
    return new BufferedInputStream(plain, Header.BYTES);
  }

  private InputStream members(InputStream in, String format, Warnings warnings) throws IOException {
    return new Members(in, this, () -> library(in, format, false), warnings);
  }

  private InputStream library(InputStream in, String format, boolean toTheEnd) throws IOException {
    try {
      return new CompressorStreamFactory(toTheEnd, MAX_DECOMPRESSOR_KIB)
          .createCompressorInputStream(format, in);
    } catch (CompressorException | LinkageError e) {
      throw new IOException("cannot decompress it as " + Words.of(this) + "; is it damaged?", e);
    }
  }
}
