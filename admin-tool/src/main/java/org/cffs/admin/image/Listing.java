package org.cffs.admin.image;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import org.cffs.Cffs;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.cli.Words;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;

/** Prints the names in a directory, or in a tree, sorted a directory at a time. */
public final class Listing implements TreeWalk.Visitor {
  private final FileSystem fileSystem;
  private final Settings settings;
  private final Output out;
  private final BiConsumer<String, String> problems;
  private final List<WalkedName> pending = new ArrayList<>();
  private String prefix = "";
  private boolean empty = true;
  private boolean found;

  /** What is printed for each name. */
  public enum Style {
    NAMES,
    LONG,
    JSON
  }

  /** How much of a directory is listed. */
  public enum Depth {
    ITSELF,
    ENTRIES,
    TREE
  }

  /**
   * What to list, and how.
   *
   * @param inodes whether a line of text begins with the inode number
   * @param units whether a line of text gives the size in KiB and so on
   */
  public record Settings(
      Style style, Depth depth, Comparator<WalkedName> order, boolean inodes, boolean units) {}

  /** Each problem is reported with its path and its cause. */
  public Listing(
      FileSystem fileSystem, Settings settings, Output out, BiConsumer<String, String> problems) {
    this.fileSystem = fileSystem;
    this.settings = settings;
    this.out = out;
    this.problems = problems;
  }

  /**
   * As with ls, a symlink is itself listed unless the path ends in a slash.
   *
   * @param prefixed whether the names in a directory begin with its path
   */
  public void list(RawPath path, boolean prefixed) {
    WalkedName top =
        WalkedName.top(Cffs.resolve(fileSystem, path.bytes(), path.toString().endsWith("/")));
    found = true;
    prefix = prefixed ? path.toString().replaceFirst("/*$", "/") : "";
    if (top.stat().type() == FileType.DIRECTORY && settings.depth != Depth.ITSELF) {
      TreeWalk.walk(fileSystem, top, this);
      printPending();
    } else {
      print(path.toString(), top);
    }
  }

  /** Ends the output, unless no path was found. */
  public void finish() {
    if (found && settings.style == Style.JSON) {
      out.line(empty ? "[]" : "\n]");
    }
  }

  @Override
  public boolean enter(WalkedName directory) {
    if (directory.parent() == null) {
      return true;
    }
    pending.add(directory);
    listed(directory);
    return settings.depth == Depth.TREE;
  }

  @Override
  public void file(WalkedName file) {
    pending.add(file);
  }

  @Override
  public void listed(WalkedName directory) {
    if (settings.depth == Depth.TREE) {
      printPending();
    }
  }

  @Override
  public void failed(WalkedName node, FsException cause) {
    problems.accept(
        Words.relativePath(prefix + node.printablePath()), String.valueOf(cause.getMessage()));
  }

  private void printPending() {
    pending.sort(settings.order);
    for (WalkedName node : pending) {
      try {
        print(prefix + node.printablePath(), node);
      } catch (FsException e) {
        failed(node, e);
      }
    }
    pending.clear();
  }

  private void print(String path, WalkedName node) {
    String inode = settings.inodes ? node.stat().inode() + " " : "";
    if (settings.style == Style.NAMES) {
      out.line(inode + path);
      return;
    }
    ListedFile file = ListedFile.of(fileSystem, path, node.stat());
    if (settings.style == Style.LONG) {
      out.line(inode + file.longLine(settings.units));
    } else {
      out.text((empty ? "[\n" : ",\n") + Output.compactJson(file));
    }
    empty = false;
  }
}
