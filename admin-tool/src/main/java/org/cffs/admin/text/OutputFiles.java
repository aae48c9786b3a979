package org.cffs.admin.text;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.cli.CommandException;

/** Guards against a slip in the order of arguments. */
public final class OutputFiles {
  private OutputFiles() {}

  /** Refuses to write a report over what it reports on. */
  public static void requireApart(Path output, Path input) throws IOException {
    if (Files.exists(output) && Files.exists(input) && Files.isSameFile(output, input)) {
      throw new CommandException(
          output + ": the output would overwrite the input; name another file");
    }
  }
}
