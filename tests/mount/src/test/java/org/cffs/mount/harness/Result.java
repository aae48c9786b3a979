package org.cffs.mount.harness;

/** How a command ended, and what it printed. */
public record Result(String command, int exit, String out, String err) {
  /** The standard output; fails the test unless the command succeeded. */
  public String ok() {
    if (exit != 0) {
      throw new AssertionError(toString());
    }
    return out;
  }

  @Override
  public String toString() {
    return command + " exited with " + exit + "\n" + out + err;
  }
}
