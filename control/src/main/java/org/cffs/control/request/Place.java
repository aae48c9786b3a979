package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.cffs.api.Layout.Placement;
import org.jspecify.annotations.Nullable;

/**
 * Moves files into a cylinder group, side by side in the order given.
 *
 * @param placement null to remove each file's placement, and return it to its directory's group
 */
public record Place(List<Item> items, @Nullable Placement placement)
    implements ControlRequest<Place.Report> {
  public Place {
    items = List.copyOf(items);
  }

  /** A path, and whether everything below it comes too. */
  @SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
  public record Item(byte[] path, boolean withTree) {
    public Item {
      requireNonNull(path);
    }
  }

  /**
   * What was left where it is.
   *
   * @param item an index into the request's items
   * @param below the path from that item, or empty for the item itself
   */
  public record Problem(int item, String below, String cause) {}

  /** Of the problems below the items, only the first thousand are listed. */
  public record Report(long placed, long skipped, List<Problem> problems, boolean interrupted) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    int groups = context.fileSystem().layout().cylinderGroups().size();
    if (placement != null
        && (placement.cylinderGroup() < 0 || placement.cylinderGroup() >= groups)) {
      throw new RequestException(
          "invalid argument: there is no cylinder group %d; they go from 0 to %d"
              .formatted(placement.cylinderGroup(), groups - 1));
    }
    return new Placer(context, placement).place(items);
  }
}
