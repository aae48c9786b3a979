package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.Layout.Storage;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/** Where a file lies. */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record Locate(byte[] path) implements ControlRequest<Locate.Report> {
  private static final int MAX_EXTENTS = 100_000;

  public Locate {
    requireNonNull(path);
  }

  /**
   * The extents are in the order of the file, and stop at 100,000.
   *
   * @param key the grouping key in hexadecimal, or null if the file is grouped by its directory
   */
  public record Report(
      long inode,
      long sizeBytes,
      Storage storage,
      @Nullable Placement placement,
      @Nullable String key,
      long extentCount,
      List<Extent> extents) {}

  /** A run of the device, and the cylinder group in which it begins. */
  public record Extent(int cylinderGroup, long offsetBytes, long lengthBytes) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    Stat stat = context.resolve(path);
    context.settle();
    Location location = context.fileSystem().layout().where(stat.inode());
    long groupBytes = context.fileSystem().volume().cylinderGroupBytes();
    List<Range> ranges = location.ranges();
    List<Extent> extents = new ArrayList<>();
    for (Range range : ranges.subList(0, Math.min(ranges.size(), MAX_EXTENTS))) {
      int group = (int) (range.offsetBytes() / groupBytes);
      extents.add(new Extent(group, range.offsetBytes(), range.lengthBytes()));
    }
    return new Report(
        stat.inode(),
        stat.sizeBytes(),
        location.storage(),
        location.placement(),
        location.key() == 0 ? null : Long.toHexString(location.key()),
        ranges.size(),
        extents);
  }
}
