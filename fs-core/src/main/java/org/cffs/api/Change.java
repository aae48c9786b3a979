package org.cffs.api;

import org.jspecify.annotations.Nullable;

/**
 * Attributes to set in one atomic step. What is not set stays, but the change time becomes now.
 * Each setter returns this object, and each getter null for what is not set.
 */
public final class Change {
  private @Nullable Integer permissions;
  private @Nullable Integer uid;
  private @Nullable Integer gid;
  private @Nullable Long sizeBytes;
  private @Nullable Timestamp accessed;
  private @Nullable Timestamp modified;
  private @Nullable Timestamp changed;
  private @Nullable Timestamp born;
  private boolean touches;

  /** The low 12 bits of the mode. Also rewrites the matching entries of an access ACL. */
  public Change permissions(int value) {
    permissions = value;
    return this;
  }

  public @Nullable Integer permissions() {
    return permissions;
  }

  /** Moves the file's use to the new owner's quota. Setuid and setgid stay. */
  public Change uid(int value) {
    uid = value;
    return this;
  }

  public @Nullable Integer uid() {
    return uid;
  }

  /** Moves the file's use to the new group's quota. */
  public Change gid(int value) {
    gid = value;
    return this;
  }

  public @Nullable Integer gid() {
    return gid;
  }

  /** Truncates or extends. If the size differs, the modification time becomes now unless set. */
  public Change sizeBytes(long value) {
    sizeBytes = value;
    return this;
  }

  public @Nullable Long sizeBytes() {
    return sizeBytes;
  }

  public Change accessed(Timestamp value) {
    accessed = value;
    return this;
  }

  public @Nullable Timestamp accessed() {
    return accessed;
  }

  public Change modified(Timestamp value) {
    modified = value;
    return this;
  }

  public @Nullable Timestamp modified() {
    return modified;
  }

  /** Makes the access and modification times now, unless they are set. */
  public Change touch() {
    touches = true;
    return this;
  }

  public boolean touches() {
    return touches;
  }

  /** Sets the change time, in place of now. */
  public Change changed(Timestamp value) {
    changed = value;
    return this;
  }

  public @Nullable Timestamp changed() {
    return changed;
  }

  /** Sets the time of creation. */
  public Change born(Timestamp value) {
    born = value;
    return this;
  }

  public @Nullable Timestamp born() {
    return born;
  }
}
