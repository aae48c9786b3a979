package org.cffs.admin.image;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.cffs.Cffs;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.text.Output;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.cli.Words;
import org.cffs.control.tree.TreeWalk;
import org.cffs.control.tree.WalkedName;

/** Prints a directory's names in the order of their bytes, or a tree's, a directory at a time. */
public final class Listing implements TreeWalk.Visitor {
  private final FileSystem fileSystem;
  private final Style style;
  private final boolean recursive;
  private final Output out;
  private final BiConsumer<String, String> problems;
  private final List<WalkedName> pending = new ArrayList<>();
  private boolean empty = true;

  /** What is printed for each name. */
  public enum Style {
    NAMES,
    LONG,
    JSON
  }

  /** Each problem is reported with its path and its cause. */
  public Listing(
      FileSystem fileSystem,
      Style style,
      boolean recursive,
      Output out,
      BiConsumer<String, String> problems) {
    this.fileSystem = fileSystem;
    this.style = style;
    this.recursive = recursive;
    this.out = out;
    this.problems = problems;
  }

  /** As with ls, a symlink is itself listed unless the path ends in a slash. */
  public void list(RawPath path) {
    WalkedName top =
        WalkedName.top(Cffs.resolve(fileSystem, path.bytes(), path.toString().endsWith("/")));
    if (top.stat().type() == FileType.DIRECTORY) {
      TreeWalk.walk(fileSystem, top, this);
      printPending();
    } else {
      print(path.toString(), top);
    }
    if (style == Style.JSON) {
      out.line(empty ? "[]" : "\n]");
    }
  }

  @Override
  public boolean enter(WalkedName directory) {
    if (directory.parent() == null) {
      return true;
    }
    pending.add(directory);
    if (recursive) {
      printPending();
    }
    return recursive;
  }

  @Override
  public void file(WalkedName file) {
    pending.add(file);
  }

  @Override
  public void listed(WalkedName directory) {
    if (recursive) {
      printPending();
    }
  }

  @Override
  public void failed(WalkedName node, FsException cause) {
    problems.accept(Words.relativePath(node.printablePath()), String.valueOf(cause.getMessage()));
  }

  private void printPending() {
    pending.sort((one, other) -> Arrays.compareUnsigned(one.name(), other.name()));
    for (WalkedName node : pending) {
      try {
        print(node.printablePath(), node);
      } catch (FsException e) {
        failed(node, e);
      }
    }
    pending.clear();
  }

  private void print(String path, WalkedName node) {
    if (style == Style.NAMES) {
      out.line(path);
      return;
    }
    ListedFile file = ListedFile.of(fileSystem, path, node.stat());
    if (style == Style.LONG) {
      out.line(file.longLine());
    } else {
      out.text((empty ? "[\n" : ",\n") + Output.compactJson(file));
    }
    empty = false;
  }
}
