package org.cffs.admin;

import java.util.List;
import java.util.Map;
import java.util.Stack;
import org.cffs.cli.Suggestions;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** Looks at the first argument: turns "help ls" into "ls --help", and explains common slips. */
final class CommandWord implements IParameterPreprocessor {
  /** What does the job of a word that is no command. */
  private static final Map<List<String>, String> ELSEWHERE =
      Map.of(
          List.of("mount"), "cffs-mount IMAGE DIRECTORY",
          List.of("umount", "unmount"), "cffs-mount -u DIRECTORY",
          List.of("mkfs", "format", "create", "new"), "mkfs.cffs",
          List.of("fsck", "check", "repair"), "fsck.cffs",
          List.of("df", "status", "show"), "cffs info",
          List.of("list", "dir"), "cffs ls",
          List.of("grow", "shrink"), "cffs resize",
          List.of("label", "uuid"), "cffs tune",
          List.of("unplace", "unpin"), "cffs place --undo",
          List.of("thaw", "unfreeze", "snapshot"), "cffs freeze MOUNT -- COMMAND");

  /** The next argument is on top of the stack. */
  @Override
  public boolean preprocess(
      Stack<String> args, CommandSpec cffs, ArgSpec unused, Map<String, Object> info) {
    if (args.isEmpty()) {
      return false;
    }
    if (args.peek().equals("help")) {
      args.removeIf("help"::equals);
      args.add(Math.max(0, args.size() - 1), "--help");
    } else if (args.peek().equals("version")) {
      args.set(args.size() - 1, "--version");
    }
    String word = args.peek();
    if (!word.startsWith("-") && !cffs.subcommands().containsKey(word)) {
      throw new ParameterException(
          cffs.commandLine(), "unknown command '" + word + "'" + hint(word, args, cffs));
    }
    return false;
  }

  private static String hint(String word, List<String> args, CommandSpec cffs) {
    for (Map.Entry<List<String>, String> job : ELSEWHERE.entrySet()) {
      if (job.getKey().contains(word)) {
        return "; use '" + job.getValue() + "'";
      }
    }
    String misspelt = Suggestions.hint(word, cffs.subcommands().keySet());
    String next = args.size() > 1 ? args.get(args.size() - 2) : "";
    if (misspelt.isEmpty() && cffs.subcommands().containsKey(next)) {
      return "; the command comes first, as in 'cffs " + next + " " + word + "'";
    }
    return misspelt;
  }
}
