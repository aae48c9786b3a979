package org.cffs.control.request;

import java.io.IOException;
import org.cffs.control.monitor.Monitor;
import org.cffs.internal.device.FileDevice;
import org.cffs.internal.maintenance.Maintenance;
import org.jspecify.annotations.Nullable;

/**
 * Grows the file system, lengthening an image file as needed, and replies with the new size.
 *
 * @param sizeBytes null for all that the device now holds
 */
public record Grow(@Nullable Long sizeBytes) implements ControlRequest<Long> {
  @Override
  public Class<Long> replyType() {
    return Long.class;
  }

  @Override
  public Long run(Context context) {
    return context.maintain("resize", maintenance -> grow(context, maintenance));
  }

  private long grow(Context context, Maintenance maintenance) {
    FileDevice device = (FileDevice) Monitor.unwatched(maintenance.device());
    try {
      device.measure();
      long wantedBytes = sizeBytes == null ? device.sizeBytes() : sizeBytes;
      maintenance.resizer().checkGrowth(wantedBytes);
      device.extend(wantedBytes);
      maintenance.resizer().grow(wantedBytes, context.countingFiles());
    } catch (IOException e) {
      throw new RequestException(String.valueOf(e.getMessage()), e);
    }
    return context.fileSystem().volume().sizeBytes();
  }
}
