package org.cffs.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.RunLast;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Runs a picocli command the way all four behave. It adds {@code --help}, {@code --version} and
 * {@code --debug} to the command and its subcommands, and turns whatever they throw into one line
 * on standard error and an exit code.
 */
public final class Cli {
  private static final String DEBUG = "--debug";

  private static final Pattern COUNT = Pattern.compile("([0-9]+)([kmg])?");

  private Cli() {}

  /**
   * Runs the command and exits. A launcher that must tell the command's exit codes from the JVM's
   * own has a number added to them, through the property {@code cffs.exit.offset}.
   */
  public static void main(Object command, ExitCodes codes, String... args) {
    int code = commandLine(command, codes).execute(args);
    System.out.flush();
    System.exit(code + Integer.getInteger("cffs.exit.offset", 0));
  }

  /** The command, ready to execute within this process. */
  public static CommandLine commandLine(Object command, ExitCodes codes) {
    CommandLine line = new CommandLine(command);
    addCommonOptions(line);
    return line.setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(Path.class, Cli::path)
        .registerConverter(int.class, text -> (int) count(text, Integer.MAX_VALUE))
        .registerConverter(Integer.class, text -> (int) count(text, Integer.MAX_VALUE))
        .registerConverter(Long.class, text -> count(text, Long.MAX_VALUE))
        .setParameterExceptionHandler((e, args) -> refuse(e, codes))
        .setExecutionStrategy(parsed -> execute(parsed, codes));
  }

  public static String version() {
    try (InputStream in = Cli.class.getResourceAsStream("version.txt")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8).strip();
    } catch (IOException e) {
      throw new CommandException("the installation is damaged; install C-FFS again", e);
    }
  }

  private static void addCommonOptions(CommandLine line) {
    CommandSpec spec = line.getCommandSpec();
    spec.versionProvider(() -> new String[] {spec.root().name() + " (C-FFS) " + version()});
    add(spec, OptionSpec.builder(DEBUG).description("Log everything, and show stack traces."));
    add(spec, OptionSpec.builder("-h", "--help").usageHelp(true).description("Show this help."));
    add(
        spec,
        OptionSpec.builder("-V", "--version").versionHelp(true).description("Show the version."));
    line.getSubcommands().values().forEach(Cli::addCommonOptions);
  }

  private static void add(CommandSpec spec, OptionSpec.Builder option) {
    if (spec.findOption(option.names()[0]) == null) {
      spec.addOption(option.order(Integer.MAX_VALUE).build());
    }
  }

  private static int execute(ParseResult parsed, ExitCodes codes) {
    List<CommandLine> commands = parsed.asCommandLineList();
    Logging.start(
        parsed.commandSpec().name(),
        commands.stream().anyMatch(line -> line.getParseResult().hasMatchedOption(DEBUG)));
    CommandLine last = commands.get(commands.size() - 1);
    try {
      return new RunLast().execute(parsed);
    } catch (ParameterException e) {
      return refuse(e, codes);
    } catch (ExecutionException e) {
      return fail(last, Objects.requireNonNullElse(e.getCause(), e), codes);
    } catch (RuntimeException | Error e) {
      return fail(last, e, codes);
    }
  }

  private static int fail(CommandLine line, Throwable failure, ExitCodes codes) {
    Object target = line.getCommand() instanceof Targeted command ? command.target() : null;
    PrintWriter err = complain(line, Errors.describe(failure, target));
    if (Logging.isDebug()) {
      failure.printStackTrace(err);
      err.flush();
    }
    return failure instanceof UsageException ? codes.usage() : codes.failure();
  }

  private static int refuse(ParameterException mistake, ExitCodes codes) {
    CommandSpec spec = mistake.getCommandLine().getCommandSpec();
    String text =
        String.valueOf(mistake.getMessage())
            .replaceFirst("^Error: ", "")
            .replaceFirst("positional parameter at index \\S+ \\((.*?)\\)", "$1");
    String hint = "";
    boolean givesAdvice = text.startsWith("unknown command") && text.contains("; ");
    // After an unknown option its value is misread too, so the first stray word is the cause.
    List<String> stray =
        mistake instanceof UnmatchedArgumentException e
            ? e.getUnmatched()
            : mistake.getCommandLine().getUnmatchedArguments();
    if (!stray.isEmpty()) {
      String word = stray.get(0);
      List<String> known = new ArrayList<>(spec.subcommands().keySet());
      String kind = known.isEmpty() ? "unexpected argument" : "unknown command";
      if (word.startsWith("-")) {
        kind = "unknown option";
        known = new ArrayList<>(spec.optionsMap().keySet());
      }
      text = word.isEmpty() ? "an argument is empty" : kind + " '" + word + "'";
      hint = Suggestions.hint(word, known);
    }
    complain(
        mistake.getCommandLine(),
        Character.toLowerCase(text.charAt(0))
            + text.substring(1)
            + (hint.isEmpty() && !givesAdvice
                ? "; see '" + spec.qualifiedName() + " --help'"
                : hint));
    return codes.usage();
  }

  private static PrintWriter complain(CommandLine line, String message) {
    line.getOut().flush();
    PrintWriter err = line.getErr();
    err.println(line.getCommandSpec().root().name() + ": " + Errors.oneLine(message));
    err.flush();
    return err;
  }

  /** As in setquota, k, m and g after a count stand for powers of 1000. */
  private static long count(String text, long most) {
    Matcher parts = COUNT.matcher(text.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new TypeConversionException("'" + text + "' is not a whole number of 0 or more");
    }
    int zeros = parts.group(2) == null ? 0 : 3 * ("kmg".indexOf(parts.group(2)) + 1);
    BigInteger count = new BigInteger(parts.group(1)).multiply(BigInteger.TEN.pow(zeros));
    if (count.compareTo(BigInteger.valueOf(most)) > 0) {
      throw new TypeConversionException("'" + text + "' is too large");
    }
    return count.longValue();
  }

  /** The JVM has replaced what it could not decode, so such a path would name another file. */
  private static Path path(String text) {
    try {
      if (!text.isEmpty() && text.indexOf(0xFFFD) < 0) {
        return Path.of(text);
      }
    } catch (InvalidPathException unencodable) {
      // Refused below.
    }
    throw new TypeConversionException("'" + text + "' is not a path in UTF-8");
  }
}
