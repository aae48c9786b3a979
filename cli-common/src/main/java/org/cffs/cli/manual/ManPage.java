package org.cffs.cli.manual;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.cffs.cli.Cli;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes what {@code --help} says of a command and its subcommands as one page in roff. */
final class ManPage {
  private static final List<String> PAGES = List.of("cffs", "cffs-mount", "fsck.cffs", "mkfs.cffs");
  private static final List<String> COMMON_OPTIONS = List.of("--debug", "--help", "--version");

  private final StringBuilder roff = new StringBuilder();

  private ManPage() {}

  static String of(CommandSpec command) {
    ManPage page = new ManPage();
    page.write(command);
    return page.roff.toString();
  }

  private void write(CommandSpec command) {
    String name = command.name();
    request(".TH %s 8 \"\" \"C-FFS %s\"".formatted(name.toUpperCase(Locale.ROOT), Cli.version()));
    request(".nh\n.ad l\n.SH NAME");
    String summary = joined(command.usageMessage().header()).strip().replaceFirst("\\.$", "");
    text(name + " - " + summary);
    request(".SH SYNOPSIS");
    synopsis(command);
    request(".SH DESCRIPTION");
    paragraphs(joined(command.usageMessage().description()));
    request(".SH OPTIONS");
    arguments(command);
    if (!command.subcommands().isEmpty()) {
      request(".SH COMMANDS");
      subcommands(command);
    }
    if (!command.usageMessage().exitCodeList().isEmpty()) {
      request(".SH EXIT STATUS");
      command.usageMessage().exitCodeList().forEach(this::item);
    }
    request(".SH ENVIRONMENT");
    item("JAVA_HOME", "The Java runtime to use, of version 17 or later.");
    item("CFFS_JAVA_OPTS", "More flags for it, such as -Xmx8g.");
    request(".SH EXAMPLES");
    paragraphs(joined(command.usageMessage().footer()));
    request(".SH SEE ALSO");
    text(
        PAGES.stream()
            .filter(other -> !other.equals(name))
            .collect(Collectors.joining("(8), ", "", "(8), and the manual in share/doc/cffs.")));
  }

  private void subcommands(CommandSpec parent) {
    for (CommandLine line : parent.subcommands().values().stream().distinct().toList()) {
      CommandSpec command = line.getCommandSpec();
      if (!command.usageMessage().hidden()) {
        request(".SS " + escape(command.qualifiedName()));
        synopsis(command);
        paragraphs(joined(command.usageMessage().header()));
        paragraphs(joined(command.usageMessage().description()));
        arguments(command);
        paragraphs(joined(command.usageMessage().footer()));
        subcommands(command);
      }
    }
  }

  private void synopsis(CommandSpec command) {
    command.usageMessage().width(1000);
    Help help = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF));
    for (String line : help.synopsis(0).lines().toList()) {
      text(line.strip());
      request(".br");
    }
  }

  private void arguments(CommandSpec command) {
    Stream.concat(command.positionalParameters().stream(), command.options().stream())
        .filter(argument -> !argument.hidden())
        .filter(argument -> command.parent() == null || !COMMON_OPTIONS.contains(longest(argument)))
        .forEach(argument -> item(label(argument), String.join("\n", argument.description())));
  }

  private static String longest(ArgSpec argument) {
    return argument instanceof OptionSpec option ? option.longestName() : "";
  }

  private static String label(ArgSpec argument) {
    if (argument instanceof OptionSpec option) {
      String value = option.arity().max() > 0 ? " " + option.paramLabel() : "";
      return String.join(", ", option.names()) + value;
    }
    return argument.paramLabel();
  }

  private void item(String term, String meaning) {
    request(".TP\n\\fB" + escape(term) + "\\fR");
    lines(meaning, ".IP");
  }

  private void paragraphs(String body) {
    if (!body.isBlank()) {
      request(".PP");
      lines(body, ".PP");
    }
  }

  /** An indented line is an example or a row of a table, and keeps its spaces. */
  private void lines(String body, String paragraphBreak) {
    for (String line : body.stripTrailing().lines().toList()) {
      if (line.isBlank()) {
        request(paragraphBreak);
      } else if (line.startsWith(" ")) {
        request(".EX");
        text(line);
        request(".EE");
      } else {
        text(line);
      }
    }
  }

  private void request(String line) {
    roff.append(line).append('\n');
  }

  private void text(String line) {
    request((line.startsWith(".") ? "\\&" : "") + escape(line));
  }

  private static String escape(String text) {
    return Help.Ansi.OFF
        .string(text)
        .replace("\\", "\\e")
        .replace("-", "\\-")
        .replace("'", "\\(aq")
        .replace("^", "\\(ha")
        .replace("~", "\\(ti");
  }

  /** picocli takes these lines as format strings. */
  private static String joined(String[] lines) {
    return String.join("\n", lines).replace("%n", "\n").replace("%%", "%");
  }
}
