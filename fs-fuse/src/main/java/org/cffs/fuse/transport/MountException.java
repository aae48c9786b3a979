package org.cffs.fuse.transport;

/** Mounting or unmounting failed. The message names the object, the cause and what to do. */
public final class MountException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public MountException(String message) {
    super(message);
  }
}
