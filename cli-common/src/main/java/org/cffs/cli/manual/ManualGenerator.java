package org.cffs.cli.manual;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;
import picocli.AutoComplete;
import picocli.CommandLine;

/** Run when installing, with a command's class and the files for its page and its completion. */
public final class ManualGenerator {
  private ManualGenerator() {}

  public static void main(String[] args) throws ClassNotFoundException, IOException {
    CommandLine command = Cli.commandLine(Class.forName(args[0]), ExitCodes.STANDARD);
    Files.writeString(Path.of(args[1]), ManPage.of(command.getCommandSpec()));
    Files.writeString(Path.of(args[2]), completion(command));
  }

  /**
   * picocli would let bash offer file names only for a Path, but many paths here are strings. The
   * file is read by a running shell, so it names no interpreter.
   */
  private static String completion(CommandLine command) {
    return AutoComplete.bash(command.getCommandName(), command)
        .replaceFirst("^#!.*\n", "")
        .replace("compopt +o default", "compopt -o default");
  }
}
