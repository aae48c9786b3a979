package org.cffs.cli.probe;

import java.util.List;

/**
 * What a probe found.
 *
 * @param requestMicros the median time of a small read at a random place
 * @param bytesPerSecond the median bandwidth of the zones
 * @param groupBytes the group size that suits the device, or the default if {@code unreliable}
 * @param fastestZone the index of the first zone that comes within 5% of the best
 * @param unreliable whether reads may not have reached a disk, because the target is mostly holes
 *     or cannot bypass the host's cache
 */
public record ProbeResult(
    long sizeBytes,
    double requestMicros,
    long bytesPerSecond,
    int groupBytes,
    int fastestZone,
    boolean unreliable,
    List<Zone> zones) {

  /** A part of the device, and the bandwidth of sequential reads at its start. */
  public record Zone(long offsetBytes, long lengthBytes, long bytesPerSecond) {}
}
