package org.cffs.admin.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.internal.os.FileStatus;

/** Keeps a slip in the order of arguments from writing a report over an image or a device. */
public final class OutputFiles {
  private OutputFiles() {}

  /** Refuses stored data, unless it begins as an earlier report of the same kind does. */
  public static void requireReplaceable(Path output, String beginning) throws IOException {
    if (!Files.exists(output)) {
      return;
    }
    FileStatus status = FileStatus.of(output);
    boolean holdsData = status.type() == FileType.REGULAR && status.sizeBytes() > 0;
    if (status.type() == FileType.BLOCK_DEVICE || (holdsData && !begins(output, beginning))) {
      throw new CommandException(
          output + ": holds something else, which this would overwrite; name another file");
    }
  }

  private static boolean begins(Path file, String text) throws IOException {
    byte[] expected = text.getBytes(UTF_8);
    try (InputStream in = Files.newInputStream(file)) {
      return Arrays.equals(in.readNBytes(expected.length), expected);
    }
  }
}
