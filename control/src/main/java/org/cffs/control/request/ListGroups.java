package org.cffs.control.request;

import java.util.Comparator;
import java.util.List;
import org.cffs.api.Layout.CylinderGroup;

/** The cylinder groups and their use. */
public record ListGroups() implements ControlRequest<ListGroups.Report> {
  /** The least used is the group with the most free space, and the first of several such. */
  public record Report(int leastUsed, List<Group> groups) {}

  /** One cylinder group. The capacity leaves out its fixed structures. */
  public record Group(
      int number, long offsetBytes, long lengthBytes, long capacityBytes, long freeBytes) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context context) {
    context.settle();
    List<Group> groups =
        context.fileSystem().layout().cylinderGroups().stream().map(ListGroups::describe).toList();
    Group leastUsed =
        groups.stream()
            .min(Comparator.comparingLong((Group group) -> -group.freeBytes()))
            .orElseThrow();
    return new Report(leastUsed.number(), groups);
  }

  private static Group describe(CylinderGroup group) {
    return new Group(
        group.number(),
        group.range().offsetBytes(),
        group.range().lengthBytes(),
        group.capacityBytes(),
        group.freeBytes());
  }
}
