package org.cffs.admin;

import static org.cffs.cli.Sizes.format;

import java.io.IOException;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.Table;
import org.cffs.cli.Words;
import org.cffs.control.request.ListGroups;
import org.cffs.control.request.ListGroups.Group;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "groups",
    header = "List the cylinder groups with their use, and name the least used.",
    footer = {"  cffs groups /mnt/data", "  cffs groups --least-used /mnt/data"})
final class GroupsCommand extends VolumeCommand {
  @Option(names = "--least-used", description = "Report only the group with the most free space.")
  private boolean onlyLeastUsed;

  @Override
  void run() throws IOException {
    try (VolumeSession session = volume.open(VolumeSession.Mode.READ)) {
      ListGroups.Report all = session.ask(new ListGroups());
      if (onlyLeastUsed) {
        report(all.groups().get(all.leastUsed()), group -> out().line("" + group.number()));
      } else {
        report(all, this::print);
      }
    }
  }

  private void print(ListGroups.Report report) {
    Table table = new Table(">GROUP", ">START", ">CAPACITY", ">USED", ">FREE", ">USE");
    for (Group group : report.groups()) {
      long usedBytes = group.capacityBytes() - group.freeBytes();
      table.row(
          group.number(),
          format(group.offsetBytes()),
          format(group.capacityBytes()),
          format(usedBytes),
          format(group.freeBytes()),
          Words.percent(usedBytes, group.capacityBytes()));
    }
    table.print(out());
    out().line("Least used: " + report.leastUsed());
  }
}
