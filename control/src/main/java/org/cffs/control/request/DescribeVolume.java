package org.cffs.control.request;

import org.cffs.api.Volume;

/** The file system's geometry and use. */
public record DescribeVolume() implements ControlRequest<Volume> {
  @Override
  public Class<Volume> replyType() {
    return Volume.class;
  }

  @Override
  public Volume run(Context context) {
    return context.fileSystem().volume();
  }
}
