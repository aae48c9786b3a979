package org.cffs.api;

import java.time.Duration;
import java.time.InstantSource;

/** How to open a file system. Each setter returns this object. */
public final class OpenOptions {
  /** When a read updates the access time: relatime, noatime and strictatime. */
  public enum AccessTimes {
    RELATIVE,
    NEVER,
    STRICT
  }

  /** What new small files are grouped by, unless {@code cffs.key} says otherwise. */
  public enum Grouping {
    DIRECTORY,
    UID,
    PID,
    TIME,
    NONE
  }

  private boolean readOnly;
  private long cacheBytes = 128L << 20;
  private Duration commitInterval = Duration.ofSeconds(5);
  private AccessTimes accessTimes = AccessTimes.RELATIVE;
  private Grouping grouping = Grouping.DIRECTORY;
  private boolean defragment = true;
  private boolean background = true;
  private InstantSource clock = InstantSource.system();
  private Observer observer = (event, offsetBytes, lengthBytes) -> {};

  /** Writes no byte, not even to replay the journal. */
  public OpenOptions readOnly(boolean value) {
    readOnly = value;
    return this;
  }

  public boolean readOnly() {
    return readOnly;
  }

  /** The bound on cached and unwritten data together; at least 1 MiB. */
  public OpenOptions cacheBytes(long value) {
    cacheBytes = value;
    return this;
  }

  public long cacheBytes() {
    return cacheBytes;
  }

  /** The longest that a change stays uncommitted. */
  public OpenOptions commitInterval(Duration value) {
    commitInterval = value;
    return this;
  }

  public Duration commitInterval() {
    return commitInterval;
  }

  public OpenOptions accessTimes(AccessTimes value) {
    accessTimes = value;
    return this;
  }

  public AccessTimes accessTimes() {
    return accessTimes;
  }

  public OpenOptions grouping(Grouping value) {
    grouping = value;
    return this;
  }

  public Grouping grouping() {
    return grouping;
  }

  /** Whether write-back may move data that has not changed. */
  public OpenOptions defragment(boolean value) {
    defragment = value;
    return this;
  }

  public boolean defragment() {
    return defragment;
  }

  /**
   * Without threads all I/O happens inside calls, with no timed commit, so a run can be replayed.
   */
  public OpenOptions background(boolean value) {
    background = value;
    return this;
  }

  public boolean background() {
    return background;
  }

  public OpenOptions clock(InstantSource value) {
    clock = value;
    return this;
  }

  public InstantSource clock() {
    return clock;
  }

  public OpenOptions observer(Observer value) {
    observer = value;
    return this;
  }

  public Observer observer() {
    return observer;
  }
}
