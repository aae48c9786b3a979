package org.cffs.fuse.mount;

import static org.cffs.fuse.os.Syscalls.C;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.internal.device.ExclusiveOpens;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.DeviceNumbers;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Mounts a FUSE connection in the best way that is allowed. Only on a fuseblk mount does sync(2)
 * reach the daemon and umount wait for it, so root gets one wherever it can be had.
 */
public final class Mounter {
  private static final Logger LOG = LoggerFactory.getLogger(Mounter.class);
  private static final Path FUSE_DEVICE = Path.of("/dev/fuse");

  private static final long OVERLAYFS_MAGIC = 0x794C_7630;
  private static final long MS_REMOUNT = 32;
  private static final long MS_RELATIME = 1 << 21;

  /** The default of 512 is refused on a device with larger sectors. */
  private static final String BLOCK_SIZE = ",blksize=4096";

  private final MountSpec spec;

  public Mounter(MountSpec spec) {
    this.spec = spec;
  }

  /** Fails on a machine without FUSE, so that the target need not be opened to find that out. */
  public static void requireFuse() {
    if (!Files.exists(FUSE_DEVICE)) {
      throw new MountException(
          FUSE_DEVICE + " is missing; run modprobe fuse, or pass the device to the container");
    }
    // fusermount3 opens it with the user's rights too.
    Os.LIBC.close(openDevice());
  }

  /**
   * Returns the mounted descriptor of /dev/fuse.
   *
   * @param lengthBytes how much of the source the file system covers
   */
  public int mount(long lengthBytes) {
    try {
      return Os.LIBC.geteuid() == 0 ? mountAsRoot(lengthBytes) : Fusermount.mount(spec);
    } catch (OsException e) {
      String advice = e.is(Errno.EPERM) ? "; mounting needs the capability SYS_ADMIN" : "";
      throw new MountException(spec.directory() + ": cannot mount: " + e.getMessage() + advice);
    }
  }

  /** Whether the target can be read, but lies on a device or a file system that is read-only. */
  public static boolean isWriteProtected(Path target) {
    try {
      FileStatus status = FileStatus.of(target);
      return status.type() == FileType.BLOCK_DEVICE
          ? Files.readString(Path.of("/sys/dev/block", DeviceNumbers.name(status.device()), "ro"))
              .startsWith("1")
          : status.type() == FileType.REGULAR
              && Files.isReadable(target)
              && !Files.isWritable(target);
    } catch (IOException e) {
      return false;
    }
  }

  /** Changes the kernel's flags of a mount. */
  public static void remount(Path directory, Set<MountFlag> flags) {
    // Without a flag about access times the kernel keeps the old one. The others overrule this one.
    long bits = MountFlag.bits(flags) | MS_REMOUNT | MS_RELATIME;
    if (C.mount(new byte[1], Os.cString(directory), "", bits, "") != 0) {
      OsException e = new OsException(Os.errno());
      String cause = e.getMessage();
      if (e.errno() == Os.EBUSY) {
        cause = "it is busy; close the files that are open for writing";
      } else if (e.is(Errno.EACCES)) {
        cause = "its device is read-only; unmount and mount again";
      }
      throw new MountException(directory + ": cannot remount: " + cause);
    }
  }

  /** Mounts a device that has a fuseblk mount already. The kernel then uses that connection. */
  void join(Path device) throws OsException {
    int unused = openDevice();
    try {
      mount(unused, device, "fuseblk.", BLOCK_SIZE);
    } finally {
      Os.LIBC.close(unused);
    }
  }

  private int mountAsRoot(long lengthBytes) throws OsException {
    int device = openDevice();
    try {
      mountBlock(device, lengthBytes);
    } catch (OsException refused) {
      LOG.info("{}: fuseblk is not to be had ({})", spec.source(), refused.getMessage());
      try {
        mount(device, spec.source(), "fuse.", "");
      } catch (OsException e) {
        Os.LIBC.close(device);
        throw e;
      }
    }
    return device;
  }

  private void mountBlock(int device, long lengthBytes) throws OsException {

    boolean isDevice = FileStatus.of(spec.source()).type() == FileType.BLOCK_DEVICE;
    // A second fuseblk mount of one device would join the first, and never reach this daemon.
    if (isDevice && spec.offsetBytes() == 0 && !ExclusiveOpens.isHeld(spec.source())) {
      mount(device, spec.source(), "fuseblk.", BLOCK_SIZE);
      return;
    }
    try (LoopDevice loop = attachLoop(lengthBytes)) {
      mount(device, loop.path(), "fuseblk.", BLOCK_SIZE);
    }
  }

  /**
   * The kernel will not remount a read-only device for writing, so even a read-only mount gets a
   * writable one if it can. Not on overlayfs, where opening the image for writing would copy it.
   */
  private LoopDevice attachLoop(long lengthBytes) throws OsException {
    boolean readOnly = spec.has(MountFlag.READ_ONLY);
    try {
      return LoopDevice.attach(
          spec.source(), spec.offsetBytes(), lengthBytes, readOnly && isOnOverlay(spec.source()));
    } catch (OsException e) {
      if (!readOnly) {
        throw e;
      }
      return LoopDevice.attach(spec.source(), spec.offsetBytes(), lengthBytes, true);
    }
  }

  private static boolean isOnOverlay(Path file) {
    ByteBuffer status = Os.struct(MountPoint.STATFS_BYTES);
    return C.statfs(Os.cString(file), status.array()) == 0 && status.getLong() == OVERLAYFS_MAGIC;
  }

  private void mount(int device, Path source, String typePrefix, String moreOptions)
      throws OsException {
    long flags = MountFlag.bits(spec.flags());
    String options =
        "fd="
            + device
            + ",rootmode=40000,user_id=0,group_id="
            + Integer.toUnsignedString(Os.LIBC.getegid())
            + (spec.has(MountFlag.ALLOW_OTHER) ? ",allow_other" : "")
            + ",default_permissions"
            + moreOptions;
    String type = typePrefix + MountSpec.SUBTYPE;
    Os.check(C.mount(Os.cString(source), Os.cString(spec.directory()), type, flags, options));
  }

  private static int openDevice() {
    try {
      return Descriptor.open(FUSE_DEVICE, Os.O_RDWR).number();
    } catch (OsException e) {
      String advice =
          e.is(Errno.EACCES) ? "mount as root, or give it mode 666" : "run modprobe fuse";
      throw new MountException(FUSE_DEVICE + ": " + e.getMessage() + "; " + advice);
    }
  }
}
