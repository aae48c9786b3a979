package org.cffs.mkfs;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.cffs.api.Device;
import org.cffs.internal.format.Geometry;

/**
 * An erased device on which a file system is being made. Its superblocks stay in memory until it is
 * published, so whatever ends the work early, nothing is left that can be mounted or repaired.
 * Until then no flush is needed either.
 */
final class UnfinishedImage implements Device {
  private final Device device;
  private final WriteBehind writes;
  private final NavigableMap<Long, byte[]> withheld = new ConcurrentSkipListMap<>();

  UnfinishedImage(Device device) {
    this.device = device;
    this.writes = new WriteBehind(device);
  }

  void publish() throws IOException {
    writes.flush();
    for (Map.Entry<Long, byte[]> sector : withheld.descendingMap().entrySet()) {
      device.write(sector.getKey(), sector.getValue(), sector.getValue().length);
    }
    device.flush();
  }

  @Override
  public long sizeBytes() {
    return device.sizeBytes();
  }

  @Override
  public int sectorBytes() {
    return device.sectorBytes();
  }

  @Override
  public void read(long offsetBytes, byte[] into, int lengthBytes) throws IOException {
    writes.drain();
    device.read(offsetBytes, into, lengthBytes);
    withheld
        .subMap(offsetBytes, offsetBytes + lengthBytes)
        .forEach(
            (address, sector) ->
                System.arraycopy(sector, 0, into, (int) (address - offsetBytes), sector.length));
  }

  @Override
  public synchronized void write(long offsetBytes, byte[] from, int lengthBytes)
      throws IOException {
    byte[] rest = Arrays.copyOf(from, lengthBytes);
    for (long address : Geometry.SUPERBLOCK_ADDRESSES) {
      if (address >= offsetBytes && address < offsetBytes + lengthBytes) {
        int at = (int) (address - offsetBytes);
        withheld.put(address, Arrays.copyOfRange(from, at, at + Geometry.SECTOR_BYTES));
        Arrays.fill(rest, at, at + Geometry.SECTOR_BYTES, (byte) 0);
      }
    }
    writes.write(offsetBytes, rest);
  }

  @Override
  public void flush() {}

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    withheld.subMap(offsetBytes, offsetBytes + lengthBytes).clear();
    writes.drain();
    device.zero(offsetBytes, lengthBytes);
  }

  @Override
  public boolean discard(long offsetBytes, long lengthBytes) throws IOException {
    writes.drain();
    return device.discard(offsetBytes, lengthBytes);
  }

  /** The device stays open. */
  @Override
  public void close() {
    writes.close();
  }
}
