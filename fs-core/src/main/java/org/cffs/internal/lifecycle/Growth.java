package org.cffs.internal.lifecycle;

import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.OpenOptions;
import org.cffs.api.Volume;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.request.Observer;

/** Grows a file system that is not open. */
public final class Growth {
  private Growth() {}

  public static Volume grow(Device device, long newSizeBytes) {
    if (newSizeBytes > device.sizeBytes()) {
      throw new IllegalArgumentException("the device holds only " + device.sizeBytes() + " bytes");
    }
    try (OpenFileSystem fs =
        Opener.open(device, new OpenOptions().background(false).defragment(false), Observer.NONE)) {
      fs.maintenance().resizer().grow(newSizeBytes, done -> true);
    }
    try (FileSystem fs =
        Opener.open(device, new OpenOptions().background(false).readOnly(true), Observer.NONE)) {
      return fs.volume();
    }
  }
}
