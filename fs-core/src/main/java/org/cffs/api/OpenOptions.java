package org.cffs.api;

import java.time.Duration;
import java.time.InstantSource;

/** How to open a file system. Each setter returns this object. */
public final class OpenOptions {
  /** When a read updates the access time: relatime, noatime and strictatime. */
  public enum AccessTimes {
    /** When the file has changed since the last update, or that was a day ago. */
    RELATIVE,
    /** Never. */
    NEVER,
    /** Always. */
    STRICT
  }

  /** What new small files are grouped by, unless {@code cffs.key} says otherwise. */
  public enum Grouping {
    /** The directory that holds them. */
    DIRECTORY,
    /** The user who creates them. */
    UID,
    /** The process that creates them. */
    PID,
    /** The 10 seconds in which they were last written, or a read last updated their access time. */
    TIME,
    /** Nothing: they are neither kept nor read together, and nothing is tidied. */
    NONE
  }

  private boolean readOnly;
  private long cacheBytes = Math.min(160L << 20, Runtime.getRuntime().maxMemory() / 8 * 3);
  private Duration commitInterval = Duration.ofSeconds(5);
  private AccessTimes accessTimes = AccessTimes.RELATIVE;
  private Grouping grouping = Grouping.DIRECTORY;
  private boolean defragment = true;
  private boolean background = true;
  private InstantSource clock = InstantSource.system();

  /**
   * Writes no byte, not even to replay the journal, and refuses changes with EROFS. Off by default.
   */
  public OpenOptions readOnly(boolean value) {
    readOnly = value;
    return this;
  }

  public boolean readOnly() {
    return readOnly;
  }

  /**
   * The bound on cached and unwritten data together: at least 1 MiB. By default it is 160 MiB, or
   * three eighths of the JVM's largest heap if that is less.
   */
  public OpenOptions cacheBytes(long value) {
    cacheBytes = value;
    return this;
  }

  public long cacheBytes() {
    return cacheBytes;
  }

  /**
   * The longest that a change stays uncommitted, unless the disk is slow: up to a year; by default
   * 5 seconds.
   */
  public OpenOptions commitInterval(Duration value) {
    commitInterval = value;
    return this;
  }

  public Duration commitInterval() {
    return commitInterval;
  }

  /** By default {@link AccessTimes#RELATIVE}. */
  public OpenOptions accessTimes(AccessTimes value) {
    accessTimes = value;
    return this;
  }

  public AccessTimes accessTimes() {
    return accessTimes;
  }

  /** By default {@link Grouping#DIRECTORY}. */
  public OpenOptions grouping(Grouping value) {
    grouping = value;
    return this;
  }

  public Grouping grouping() {
    return grouping;
  }

  /** Whether data that has not changed may be moved to keep the layout tidy. On by default. */
  public OpenOptions defragment(boolean value) {
    defragment = value;
    return this;
  }

  public boolean defragment() {
    return defragment;
  }

  /**
   * Whether threads of its own commit, write back and read ahead. On by default. Without them all
   * I/O happens inside calls, with no timed commit and tidying only in a sync, so the same calls
   * under the same clock make the same image.
   */
  public OpenOptions background(boolean value) {
    background = value;
    return this;
  }

  public boolean background() {
    return background;
  }

  /** The source of files' times and quotas' deadlines; by default the system's clock. */
  public OpenOptions clock(InstantSource value) {
    clock = value;
    return this;
  }

  public InstantSource clock() {
    return clock;
  }
}
