package org.cffs.internal.device;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.StampedLock;
import org.cffs.api.Device;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.internal.os.OsException;
import org.jspecify.annotations.Nullable;

/**
 * An image file or a block device, from an offset to its end. An image goes through the host's page
 * cache. A block device is used with direct I/O, except for requests that split a sector.
 *
 * <p>Opening locks only the first sector, since other partitions may follow in the same target;
 * {@link #claim} extends the lock once the file system's length is known. Messages give the cause
 * and leave it to the caller to name the target.
 */
public final class FileDevice implements Device {
  static final Duration PATIENCE = Duration.ofSeconds(5);
  static final int MIN_SECTOR_BYTES = 512;

  private static final int ZEROING_STEP_BYTES = 1 << 20;
  private static final int PUNCH_HOLE_KEEP_SIZE = 3;
  private static final long BLKROGET = 0x125E;
  private static final long BLKSSZGET = 0x1268;
  private static final long BLKDISCARD = 0x1277;
  private static final long BLKZEROOUT = 0x127F;

  @FunctionalInterface
  private interface Request {
    void run() throws IOException;
  }

  private final Descriptor buffered;
  private final @Nullable Descriptor direct;
  private final TargetClaim claim;
  private final long startBytes;
  private final int sectorBytes;
  private final boolean sparse;
  private final Transfers transfers = new Transfers();

  /** Requests hold it shared and closing holds it exclusively, so none uses a reused descriptor. */
  private final StampedLock inUse = new StampedLock();

  private volatile long sizeBytes;

  private FileDevice(
      Descriptor buffered, @Nullable Descriptor direct, TargetClaim claim, long startBytes)
      throws OsException {
    this.buffered = buffered;
    this.direct = direct;
    this.claim = claim;
    this.startBytes = startBytes;
    this.sectorBytes = direct == null ? MIN_SECTOR_BYTES : query(direct, BLKSSZGET);
    this.sparse = Backing.isSparse(FileStatus.of(buffered.number()));
    measure();
  }

  /** Opens and locks a target, waiting a few seconds for a daemon that may still be flushing. */
  public static FileDevice open(Path target, long offsetBytes, boolean writable) {
    return open(target, offsetBytes, writable, PATIENCE);
  }

  static FileDevice open(Path target, long offsetBytes, boolean writable, Duration patience) {
    requireAligned(offsetBytes);
    try {
      FileStatus status = FileStatus.of(target);
      boolean block = status.type() == FileType.BLOCK_DEVICE;
      if (!block && status.type() != FileType.REGULAR) {
        throw inaccessible("neither an image file nor a block device");
      }
      int access = writable ? Os.O_RDWR : Os.O_RDONLY;
      Descriptor buffered = Descriptor.open(target, access);
      DeviceNames names = new DeviceNames(target, offsetBytes, status);
      TargetClaim claim = new TargetClaim(buffered, offsetBytes, names, writable, patience);
      try {
        if (block && writable) {
          requireWritable(buffered);
        }
        claim.extend(MIN_SECTOR_BYTES);
        Descriptor direct = block ? Descriptor.open(target, access | Os.O_DIRECT) : null;
        return new FileDevice(buffered, direct, claim, offsetBytes);
      } catch (OsException | RuntimeException e) {
        claim.close();
        throw e;
      }
    } catch (OsException e) {
      throw inaccessible(explain(e, writable));
    }
  }

  /** Extends the lock over the first {@code lengthBytes}, or fails as opening does. */
  public void claim(long lengthBytes) {
    claim.extend(lengthBytes);
  }

  public TargetClaim claim() {
    return claim;
  }

  /** Makes a reader a writer, or fails as opening does; or makes a writer a reader. */
  public void setWritable(boolean writable) {
    try {
      if (writable && direct != null) {
        requireWritable(buffered);
        try (Descriptor fresh = direct.reopen(Os.O_RDWR | Os.O_DIRECT)) {
          direct.replaceWith(fresh);
        }
      }
      claim.setWriting(writable);
    } catch (OsException e) {
      throw inaccessible(explain(e, writable));
    }
  }

  /** Takes note of any length that the target has gained since it was opened. */
  public synchronized void measure() throws OsException {
    long endBytes = Os.check(Os.LIBC.lseek(buffered.number(), 0, Os.SEEK_END));
    sizeBytes = Math.max(sizeBytes, (endBytes - startBytes) & -MIN_SECTOR_BYTES);
  }

  /** Whether an image holds only zeros from an offset on. Holes are not read. */
  public boolean isBlankFrom(long offsetBytes) throws IOException {
    byte[] zeros = new byte[ZEROING_STEP_BYTES];
    byte[] found = new byte[zeros.length];
    for (long at = offsetBytes; at < sizeBytes; at += zeros.length) {
      long data = Os.LIBC.lseek(buffered.number(), startBytes + at, Os.SEEK_DATA);
      if (data < 0 && Os.errno() == Errno.ENXIO.number()) {
        break;
      }
      at = Math.max(at, (data - startBytes) & -MIN_SECTOR_BYTES);
      int step = (int) Math.min(sizeBytes - at, zeros.length);
      read(at, found, step);
      if (!Arrays.equals(found, 0, step, zeros, 0, step)) {
        return false;
      }
    }
    return true;
  }

  /** Cuts an image off, durably. No file system may be open on it. */
  public synchronized void shorten(long lengthBytes) throws IOException {
    perform(0, 0, () -> Os.check(Os.LIBC.ftruncate(buffered.number(), startBytes + lengthBytes)));
    sizeBytes = lengthBytes;
    flush();
  }

  /** What {@link #sectorBytes} would be, without claiming the target. */
  public static int sectorBytesOf(Path target) throws OsException {
    if (FileStatus.of(target).type() != FileType.BLOCK_DEVICE) {
      return MIN_SECTOR_BYTES;
    }
    try (Descriptor device = Descriptor.open(target, Os.O_RDONLY)) {
      return query(device, BLKSSZGET);
    }
  }

  public boolean isImage() {
    return direct == null;
  }

  /** Claims a length, and makes an image that is shorter that long, with a hole. */
  public synchronized void extend(long lengthBytes) throws IOException {
    measure();
    claim(lengthBytes);
    if (lengthBytes > sizeBytes) {
      if (!isImage()) {
        throw new IOException("the device holds only " + sizeBytes + " bytes; enlarge it first");
      }
      perform(0, 0, () -> Os.check(Os.LIBC.ftruncate(buffered.number(), startBytes + lengthBytes)));
      sizeBytes = lengthBytes & -MIN_SECTOR_BYTES;
    }
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public int sectorBytes() {
    return sectorBytes;
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    Descriptor file = fileFor(offsetBytes, lengthBytes);
    perform(
        offsetBytes,
        lengthBytes,
        () -> transfers.read(file, startBytes + offsetBytes, into, lengthBytes));
  }

  @Override
  public void write(long offsetBytes, byte[] from, int lengthBytes) throws IOException {
    Descriptor file = fileFor(offsetBytes, lengthBytes);
    perform(
        offsetBytes,
        lengthBytes,
        () -> transfers.write(file, startBytes + offsetBytes, from, lengthBytes));
  }

  @Override
  public void flush() throws IOException {
    perform(0, 0, () -> Os.check(Os.LIBC.fdatasync(buffered.number())));
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    if (!punch(offsetBytes, lengthBytes) && !control(BLKZEROOUT, offsetBytes, lengthBytes)) {
      writeZeros(this, offsetBytes, lengthBytes);
    }
  }

  @Override
  public boolean isSparse() {
    return sparse;
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) throws IOException {
    if (isImage()) {
      return punch(offsetBytes, lengthBytes);
    }
    long from = offsetBytes + Math.floorMod(-(startBytes + offsetBytes), sectorBytes);
    long wholeSectorsBytes = (offsetBytes + lengthBytes - from) & -sectorBytes;
    if (wholeSectorsBytes <= 0 || control(BLKDISCARD, from, wholeSectorsBytes)) {
      return true;
    }
    flush();
    return control(BLKDISCARD, from, wholeSectorsBytes);
  }

  @Override
  public void close() {
    long stamp = inUse.writeLock();
    try {
      if (direct != null) {
        direct.close();
      }
      claim.close();
    } finally {
      inUse.unlockWrite(stamp);
    }
  }

  private Descriptor fileFor(long offsetBytes, long lengthBytes) {
    boolean aligned = ((startBytes + offsetBytes) | lengthBytes) % sectorBytes == 0;
    return direct != null && aligned ? direct : buffered;
  }

  private void perform(long offsetBytes, long lengthBytes, Request request) throws IOException {
    requireInside(this, offsetBytes, lengthBytes);
    long stamp = inUse.readLock();
    try {
      request.run();
    } finally {
      inUse.unlockRead(stamp);
    }
  }

  /**
   * False if the kernel does not offer the request, or not for this range. On a device that is held
   * exclusively, it refuses a range that has unwritten pages.
   */
  private boolean attempt(long offsetBytes, long lengthBytes, Request request) throws IOException {
    try {
      perform(offsetBytes, lengthBytes, request);
      return true;
    } catch (OsException e) {
      if (e.is(Errno.EOPNOTSUPP) || e.is(Errno.EINVAL) || e.errno() == Os.EBUSY) {
        return false;
      }
      throw e;
    }
  }

  private boolean punch(long offsetBytes, long lengthBytes) throws IOException {
    long from = startBytes + offsetBytes;
    return attempt(
        offsetBytes,
        lengthBytes,
        () ->
            Os.check(
                Os.LIBC.fallocate(buffered.number(), PUNCH_HOLE_KEEP_SIZE, from, lengthBytes)));
  }

  private boolean control(long request, long offsetBytes, long lengthBytes) throws IOException {
    byte[] range = Os.struct(16).putLong(startBytes + offsetBytes).putLong(lengthBytes).array();
    return !isImage()
        && attempt(
            offsetBytes,
            lengthBytes,
            () -> Os.check(Os.LIBC.ioctl(buffered.number(), request, range)));
  }

  /** Zeroes a range by writing. It skips what reads as zeros already, to keep an image sparse. */
  static void writeZeros(Device device, long offsetBytes, long lengthBytes) throws IOException {
    byte[] zeros = new byte[(int) Math.min(lengthBytes, ZEROING_STEP_BYTES)];
    byte[] found = new byte[zeros.length];
    for (long done = 0; done < lengthBytes; done += zeros.length) {
      int step = (int) Math.min(lengthBytes - done, zeros.length);
      device.read(offsetBytes + done, found, step);
      if (!Arrays.equals(found, 0, step, zeros, 0, step)) {
        device.write(offsetBytes + done, zeros, step);
      }
    }
  }

  /** Throws EROFS for a read-only block device, which Linux would let be opened for writing. */
  private static void requireWritable(Descriptor device) throws OsException {
    if (query(device, BLKROGET) != 0) {
      throw new OsException(Errno.EROFS.number());
    }
  }

  private static int query(Descriptor device, long request) throws OsException {
    ByteBuffer answer = Os.struct(Integer.BYTES);
    Os.check(Os.LIBC.ioctl(device.number(), request, answer.array()));
    return answer.getInt();
  }

  private static String explain(OsException e, boolean writable) {
    if (e.is(Errno.ENOENT)) {
      return "no such file or device; check the path";
    }
    String cause = e.is(Errno.EROFS) ? "it is write-protected" : e.getMessage();
    String advice = e.is(Errno.EACCES) ? "; check its owner and mode, or run as root" : "";
    return "cannot be opened for " + (writable ? "writing" : "reading") + ": " + cause + advice;
  }

  static void requireAligned(long offsetBytes) {
    if (offsetBytes < 0 || offsetBytes % MIN_SECTOR_BYTES != 0) {
      throw inaccessible("the offset must be a multiple of 512, which " + offsetBytes + " is not");
    }
  }

  static void requireInside(Device device, long offsetBytes, long lengthBytes) throws EOFException {
    if (offsetBytes < 0 || lengthBytes < 0 || lengthBytes > device.sizeBytes() - offsetBytes) {
      throw new EOFException(lengthBytes + " bytes at " + offsetBytes + " lie outside the target");
    }
  }

  static TargetException inaccessible(String message) {
    return new TargetException(Reason.INACCESSIBLE, message);
  }
}
