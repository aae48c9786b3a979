package org.cffs.cli;

/** What a command exits with when it cannot do its work, and when it was called wrongly. */
public record ExitCodes(int failure, int usage) {
  public static final ExitCodes STANDARD = new ExitCodes(1, 2);

  /** As fsck(8) defines them. */
  public static final ExitCodes FSCK = new ExitCodes(8, 16);

  /** As mount(8) defines them. */
  public static final ExitCodes MOUNT = new ExitCodes(32, 1);
}
