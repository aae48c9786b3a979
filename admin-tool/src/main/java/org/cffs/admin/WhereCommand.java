package org.cffs.admin;

import java.io.IOException;
import java.util.List;
import org.cffs.admin.session.PathOptions;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.Table;
import org.cffs.api.Layout.Placement;
import org.cffs.cli.Sizes;
import org.cffs.control.request.Locate;
import org.cffs.control.request.Locate.Extent;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "where",
    header = "Say where on the disk files or directories lie.",
    footer = {"  cffs where /mnt/data/notes.txt", "  cffs where --image disk.img /notes.txt"})
final class WhereCommand extends ReportingCommand {
  @Mixin private PathOptions options;

  @Parameters(
      paramLabel = "PATH",
      arity = "1..*",
      converter = RawPath.Converter.class,
      description = "Files or directories.")
  private List<RawPath> paths;

  @Override
  public Object target() {
    return paths.get(0);
  }

  @Override
  void run() throws IOException {
    try (VolumeSession session = options.openHolding(paths, VolumeSession.Mode.READ)) {
      reportEach(
          paths,
          path -> session.ask(new Locate(session.inside(path))),
          found -> found,
          this::print);
    }
  }

  private void print(Locate.Report report) {
    Placement placement = report.placement();
    String storage =
        switch (report.storage()) {
          case IMMEDIATE -> "in its inode";
          case SMALL -> "in a group, as a small file";
          case LARGE -> "in whole blocks";
        };
    Table facts =
        new Table("<", "<")
            .row("Inode", report.inode())
            .row("Size", Sizes.format(report.sizeBytes()))
            .row("Stored", storage);
    if (placement != null) {
      String how = placement.strict() ? ", strictly" : ", or as near as can be";
      facts.row("Placed", "in cylinder group " + placement.cylinderGroup() + how);
    }
    if (report.key() != null) {
      facts.row("Key", report.key());
    }
    facts.row("Extents", report.extentCount()).print(out());
    Table extents = new Table(">CYLINDER GROUP", ">OFFSET", ">LENGTH");
    for (Extent extent : report.extents()) {
      extents.row(extent.cylinderGroup(), extent.offsetBytes(), extent.lengthBytes());
    }
    extents.printSection(out());
  }
}
