package org.cffs.admin.resize;

import java.io.IOException;
import java.util.function.LongPredicate;
import org.cffs.admin.session.ImageSession;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Range;
import org.cffs.api.Volume;
import org.cffs.cli.Sizes;
import org.cffs.control.request.Watcher;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.format.Align;
import org.cffs.internal.maintenance.Resizer;

/** Shrinks the file system of an unmounted image or device, and then an image file to match. */
public final class Shrinking {
  private final FileSystem fileSystem;
  private final Resizer resizer;
  private final FileDevice device;
  private final LongPredicate progress;

  /** Whether the target is a file that holds the file system and nothing else. */
  private final boolean ownsFile;

  public Shrinking(ImageSession session, Watcher watcher) throws IOException {
    fileSystem = session.fileSystem();
    resizer = ((OpenFileSystem) fileSystem).maintenance().resizer();
    device = session.device();
    Volume volume = fileSystem.volume();
    progress = done -> watcher.proceed(done, volume.files());
    ownsFile =
        device.isImage()
            && session.source().offsetBytes() == 0
            && device.isBlankFrom(volume.sizeBytes());
  }

  /** Whether it is an image file that cannot be shortened, since it holds something else too. */
  public boolean sharesFile() {
    return device.isImage() && !ownsFile;
  }

  /** Returns the new size, with the file system closed. */
  public long shrink(WantedSize wanted) throws IOException {
    long leastBytes = resizer.minimumBytes();
    if (wanted.kind() == WantedSize.Kind.MIN) {
      // Free space that is in small pieces can make the estimate too low.
      long sizeBytes = leastBytes;
      while (!tryToShrink(sizeBytes)) {
        sizeBytes += Align.up(sizeBytes / 32, 1 << 20);
      }
    } else if (wanted.bytes() < leastBytes) {
      throw new IOException(
          "cannot shrink to %s; its least size is %dM, which 'min' gives"
              .formatted(Sizes.format(wanted.bytes()), Align.up(leastBytes, 1 << 20) >> 20));
    } else if (!tryToShrink(wanted.bytes())) {
      // The journal was shortened first, to make room.
      resizer.grow(fileSystem.volume().sizeBytes(), progress);
      throw new IOException(
          "its files do not fit in "
              + Sizes.format(wanted.bytes())
              + ", so it keeps its size; give more, or 'min'");
    }
    long newBytes = fileSystem.volume().sizeBytes();
    fileSystem.close();
    if (ownsFile && newBytes < device.sizeBytes()) {
      device.shorten(newBytes);
    }
    return newBytes;
  }

  /** False if the files do not fit. */
  private boolean tryToShrink(long sizeBytes) throws IOException {
    try {
      if (sizeBytes < fileSystem.volume().sizeBytes()
          && !resizer.shrink(sizeBytes, progress, this::blank)) {
        throw new IOException(
            "interrupted, at its old size; run this again, or resize it by +0 to restore its journal");
      }
      return true;
    } catch (IllegalArgumentException e) {
      throw new IOException(e.getMessage(), e);
    } catch (FsException e) {
      if (e.errno() != Errno.ENOSPC) {
        throw e;
      }
      return false;
    }
  }

  /** If a crash comes before the file is cut, the next run then sees that it can be. */
  private void blank(Range vacated) {
    try {
      if (ownsFile) {
        device.zero(vacated.offsetBytes(), vacated.lengthBytes());
      }
    } catch (IOException e) {
      throw new DiskException("a write failed: " + e.getMessage(), e);
    }
  }
}
