package org.cffs.cli.manual;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

class ManPageTest {
  @Command(
      name = "tool",
      header = "Do things.",
      description = ".profile is 5%% of it",
      subcommands = Part.class)
  static final class Tool {}

  @Command(name = "part", footer = "  tool part --size 'a\\b'")
  static final class Part {
    @Option(names = "--size", paramLabel = "N", description = "How much.")
    int size;
  }

  @Test
  void coversSubcommandsAndEscapesWhatRoffWouldObey() {
    assertThat(ManPage.of(Cli.commandLine(new Tool(), ExitCodes.STANDARD).getCommandSpec()))
        .contains(
            ".SH NAME\ntool \\- Do things\n",
            "\n\\&.profile is 5% of it\n",
            ".SS tool part\n",
            ".TP\n\\fB\\-\\-size N\\fR\nHow much.\n",
            ".EX\n  tool part \\-\\-size \\(aqa\\eb\\(aq\n.EE\n");
  }
}
