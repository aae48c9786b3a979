package org.cffs.model;

import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.model.posix.Call;
import org.cffs.model.posix.CreateRules;
import org.cffs.model.posix.NameRules;
import org.cffs.model.posix.Oracle;

/** Calls by path, for tests that follow a script. */
final class ByPath {
  private ByPath() {}

  static Call create(Oracle oracle, String path, FileType type) {
    return new CreateRules.Create(
        Caller.ROOT, parent(oracle, path), name(path), type, 0b111_101_101, 0);
  }

  static Call link(Oracle oracle, String from, String to) {
    return new CreateRules.Link(Caller.ROOT, oracle.inode(from), parent(oracle, to), name(to));
  }

  static Call unlink(Oracle oracle, String path) {
    return new NameRules.Remove(parent(oracle, path), name(path), false);
  }

  static Call rmdir(Oracle oracle, String path) {
    return new NameRules.Remove(parent(oracle, path), name(path), true);
  }

  static Call rename(Oracle oracle, String from, String to, FileSystem.Rename mode) {
    return new NameRules.Rename(
        Caller.ROOT, parent(oracle, from), name(from), parent(oracle, to), name(to), mode);
  }

  private static long parent(Oracle oracle, String path) {
    return oracle.inode(path.substring(0, Math.max(0, path.lastIndexOf('/'))));
  }

  private static String name(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }
}
