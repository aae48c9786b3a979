package org.cffs.internal.lifecycle;

import java.io.IOException;
import java.time.Duration;
import org.cffs.api.Device;
import org.cffs.api.DiskException;
import org.cffs.api.OpenOptions;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.format.Anchor;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockCheck;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Replay;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Observer;
import org.slf4j.LoggerFactory;

/** Opens a file system: reads its superblock, journal and anchor, and builds the layers on them. */
public final class Opener {
  public static final long MIN_CACHE_BYTES = 1 << 20;

  private static final Duration MAX_COMMIT_INTERVAL = Duration.ofDays(365);

  private Opener() {}

  public static OpenFileSystem open(Device device, OpenOptions options, Observer observer) {
    if (options.cacheBytes() < MIN_CACHE_BYTES) {
      throw new IllegalArgumentException("the cache must be at least 1 MiB");
    }
    if (options.commitInterval().isNegative()
        || options.commitInterval().compareTo(MAX_COMMIT_INTERVAL) > 0) {
      throw new IllegalArgumentException("the commit interval must be from 0 to a year");
    }
    try {
      Superblock superblock = Superblock.read(device, 0);
      if (!options.readOnly()) {
        superblock.requireWritable();
      }
      Replay replay = Replay.read(device, superblock);
      byte[] anchor = anchor(device, superblock, replay);
      if ((superblock.state() & Superblock.ERRORS) != 0) {
        LoggerFactory.getLogger(Opener.class).warn("the file system has had errors; run fsck.cffs");
      }
      if (!replay.images().isEmpty()) {
        LoggerFactory.getLogger(Opener.class)
            .info("replaying {} blocks from the journal", replay.images().size());
      }
      return new Assembly(device, superblock, replay, anchor, options, observer).start();
    } catch (DamageException e) {
      throw new TargetException(Reason.DAMAGED, e.getMessage() + "; run fsck.cffs");
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  static DiskException unreadable(IOException cause) {
    return new DiskException("a read failed: " + cause.getMessage(), cause);
  }

  /** The anchor, or its mirror if it is damaged. */
  private static byte[] anchor(Device device, Superblock superblock, Replay replay)
      throws IOException {
    try {
      return anchorAt(device, superblock, replay, 0);
    } catch (DamageException e) {
      byte[] mirror = anchorAt(device, superblock, replay, 1);
      LoggerFactory.getLogger(Opener.class).warn("{}; using its mirror", e.getMessage());
      return mirror;
    }
  }

  private static byte[] anchorAt(Device device, Superblock superblock, Replay replay, int copy)
      throws IOException {
    long address = superblock.geometry().anchorAddresses().get(copy);
    byte[] bytes = replay.images().get(address);
    if (bytes == null) {
      bytes = new byte[superblock.geometry().blockBytes()];
      device.read(address, bytes, bytes.length);
    }
    BlockCheck.verify(superblock, new Block(bytes), address, Anchor.ID);
    return bytes.clone();
  }
}
