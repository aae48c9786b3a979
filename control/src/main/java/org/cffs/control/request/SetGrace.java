package org.cffs.control.request;

/** Sets, durably, how long a soft limit may be exceeded, and replies with the new period. */
public record SetGrace(long seconds) implements ControlRequest<Long> {
  @Override
  public Class<Long> replyType() {
    return Long.class;
  }

  @Override
  public Long run(Context context) {
    context.requireAdministrator("set the grace period");
    context.fileSystem().quotas().setGraceSeconds(seconds);
    context.fileSystem().sync();
    return context.fileSystem().quotas().graceSeconds();
  }
}
