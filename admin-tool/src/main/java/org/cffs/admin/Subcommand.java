package org.cffs.admin;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import org.cffs.api.FsException;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.Targeted;
import org.cffs.control.request.RequestException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** What the subcommands share: their streams, and how they fail in whole or in part. */
@Command(abbreviateSynopsis = true, footerHeading = Subcommand.EXAMPLES)
abstract class Subcommand implements Callable<Integer>, Targeted {
  static final String EXAMPLES = "%nExamples:%n";

  /** What a shell reports for a process that SIGPIPE has ended. */
  private static final int READER_GONE = 141;

  @ParentCommand private CffsCommand parent;
  @Spec private CommandSpec spec;
  private int exitCode;

  /** What a command does with one of its paths. */
  @FunctionalInterface
  interface PathAction {
    void run(RawPath path) throws IOException;
  }

  abstract void run() throws IOException;

  @Override
  public final Integer call() throws IOException {
    try {
      try {
        run();
      } finally {
        out().flush();
      }
      return exitCode;
    } catch (Output.ReaderGoneException e) {
      return READER_GONE;
    } catch (RequestException e) {
      throw new CommandException(target() + ": " + e.getMessage(), e);
    }
  }

  final void exitWith(int code) {
    exitCode = code;
  }

  final InputStream in() {
    return parent.in();
  }

  final Output out() {
    return parent.out();
  }

  /** A remark on standard error. */
  final void note(String message) {
    PrintWriter err = spec.commandLine().getErr();
    err.println("cffs: " + Errors.oneLine(message));
    err.flush();
  }

  /** Reports what could not be done. The command goes on, and exits with 1 in the end. */
  final void problem(Object subject, String cause) {
    exitCode = 1;
    note(subject + ": " + cause);
  }

  /** A path that fails is reported after the prefix, and the others are still done. */
  final void forEachPath(String prefix, List<RawPath> paths, PathAction action) {
    for (RawPath path : paths) {
      try {
        action.run(path);
      } catch (IOException | FsException | RequestException e) {
        out().flush();
        problem(prefix + path, String.valueOf(e.getMessage()));
      }
    }
  }

  final void printHelp() {
    spec.commandLine().usage(spec.commandLine().getOut());
  }
}
