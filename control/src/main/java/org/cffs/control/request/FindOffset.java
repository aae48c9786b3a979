package org.cffs.control.request;

/** The byte of the image or device at which the file system starts. The mount table lacks it. */
public record FindOffset() implements ControlRequest<Long> {
  @Override
  public Class<Long> replyType() {
    return Long.class;
  }

  @Override
  public Long run(Context context) {
    return context.offsetBytes();
  }
}
