package org.cffs.nio;

import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;

/** An inode's attributes at one moment. */
record StatAttributes(Stat stat, InodeKey fileKey) implements PosixFileAttributes {
  static FileTime toFileTime(Timestamp time) {
    boolean fits =
        time.seconds() >= Instant.MIN.getEpochSecond()
            && time.seconds() <= Instant.MAX.getEpochSecond();
    return fits
        ? FileTime.from(Instant.ofEpochSecond(time.seconds(), time.nanos()))
        : FileTime.from(time.seconds(), TimeUnit.SECONDS);
  }

  @Override
  public FileTime lastModifiedTime() {
    return toFileTime(stat.modified());
  }

  @Override
  public FileTime lastAccessTime() {
    return toFileTime(stat.accessed());
  }

  @Override
  public FileTime creationTime() {
    return toFileTime(stat.born());
  }

  @Override
  public boolean isRegularFile() {
    return stat.type() == FileType.REGULAR;
  }

  @Override
  public boolean isDirectory() {
    return stat.type() == FileType.DIRECTORY;
  }

  @Override
  public boolean isSymbolicLink() {
    return stat.type() == FileType.SYMLINK;
  }

  @Override
  public boolean isOther() {
    return !isRegularFile() && !isDirectory() && !isSymbolicLink();
  }

  @Override
  public long size() {
    return stat.sizeBytes();
  }

  @Override
  public UserPrincipal owner() {
    return Principals.user(stat.uid());
  }

  @Override
  public GroupPrincipal group() {
    return Principals.group(stat.gid());
  }

  @Override
  public Set<PosixFilePermission> permissions() {
    return PermissionBits.toSet(stat.permissions());
  }

  /** A device node's number, as makedev(3) encodes it. */
  long encodedDevice() {
    long major = stat.device() >>> Integer.SIZE;
    long minor = stat.device() & 0xFFFF_FFFFL;
    return (major >>> 12) << 44 | (major & 0xFFF) << 8 | (minor >>> 8) << 20 | (minor & 0xFF);
  }
}
