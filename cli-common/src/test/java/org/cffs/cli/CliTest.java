package org.cffs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.cffs.api.TargetException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

class CliTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Command(name = "tool", subcommands = Check.class)
  static final class Tool {}

  @Command(name = "check")
  static final class Check implements Runnable, Targeted {
    @Option(names = "--offset", converter = Sizes.Converter.class)
    long offset;

    @Parameters Path target;

    @Override
    public Object target() {
      return target;
    }

    @Override
    public void run() {
      switch (target.toString()) {
        case "bug" -> throw new IllegalStateException("oops");
        case "huge" -> throw new OutOfMemoryError();
        case "odd" -> throw new UsageException("odd is not allowed");
        default -> throw new TargetException(TargetException.Reason.BUSY, "in use");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "check @a.img | 8 | @a.img: in use",
        "check bug | 8 | bug: internal error: java.lang.IllegalStateException: oops",
        "check huge | 8 | huge: out of memory",
        "check odd | 16 | odd is not allowed",
        "check --ofset=1 a | 16 | unknown option '--ofset=1'; did you mean '--offset'?",
        "check --zebra a | 16 | unknown option '--zebra'; see 'tool check --help'",
        "chekc | 16 | unknown command 'chekc'; did you mean 'check'?",
        "check a b | 16 | unexpected argument 'b'",
        "check --offset 1X a | 16 | invalid value for option '--offset': '1X' is not a size",
        "check | 16 | missing required parameter",
      })
  void eachFailureIsOneLineAndItsExitCode(String args, int code, String message) {
    assertThat(run(args.split(" "))).isEqualTo(code);
    assertThat(err.toString()).startsWith("tool: " + message).hasLineCount(1);
  }

  @Test
  void controlCharactersAreEscaped() {
    run("check", "a\n\033b");
    assertThat(err).hasToString("tool: a\\x0a\\x1bb: in use\n");
  }

  @Test
  void aPathThatCouldNotBeDecodedIsRefused() {
    assertThat(run("check", "caf" + (char) 0xFFFD)).isEqualTo(16);
  }

  @Test
  void debugAddsTheStackTrace() {
    run("check", "--debug", "bug");
    assertThat(err.toString()).contains("\tat org.cffs.cli.CliTest");
  }

  @Test
  void everyCommandKnowsTheVersion() {
    assertThat(run("check", "--version")).isZero();
    assertThat(out.toString()).matches("tool \\(C-FFS\\) \\d+\\.\\d+\\.\\d+\n");
  }

  private int run(String... args) {
    return Cli.commandLine(new Tool(), ExitCodes.FSCK)
        .setOut(new PrintWriter(out))
        .setErr(new PrintWriter(err))
        .execute(args);
  }
}
