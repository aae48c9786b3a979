package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import java.util.List;

/**
 * Streams a file, or a directory with its contents, as a pax archive. Its progress is in bytes.
 *
 * @param name what a lone file is called in the archive; a directory is called "."
 * @param leftOut the inodes of the archive itself, should it lie in the tree
 */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record ExportTree(byte[] path, byte[] name, List<Long> leftOut)
    implements ControlRequest<ExportTree.Report> {
  public ExportTree {
    requireNonNull(path);
    requireNonNull(name);
    leftOut = List.copyOf(leftOut);
  }

  /** A problem is a file that is missing from the archive or wrong in it. A warning is not. */
  public record Report(List<String> problems, List<String> warnings) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context administrator) {
    administrator.requireAdministrator("export");
    Context context = administrator.withOrdinaryRights();
    return new Exporter(context, this).export(context.resolve(path));
  }
}
