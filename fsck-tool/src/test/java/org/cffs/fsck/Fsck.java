package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.io.StringWriter;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.fsck.FsckRun.Mode;
import org.cffs.fsck.FsckRun.Settings;
import org.cffs.fsck.problem.Finding;

/**
 * Runs the command's own session on a device, for the tests of any module, and gives its findings.
 */
public final class Fsck {
  private Fsck() {}

  /** As {@code fsck.cffs -n}. */
  public static List<Finding> check(Device device) throws IOException {
    return run(device, Mode.CHECK, false);
  }

  /** As {@code fsck.cffs -y}. */
  public static List<Finding> repair(Device device) throws IOException {
    return run(device, Mode.YES, false);
  }

  /** As {@code fsck.cffs -y --salvage}. */
  static List<Finding> repairAndSalvage(Device device) throws IOException {
    return run(device, Mode.YES, true);
  }

  private static List<Finding> run(Device device, Mode mode, boolean salvage) throws IOException {
    StringWriter said = new StringWriter();
    PrintWriter out = new PrintWriter(said);
    Dialogue nobody = new Dialogue(new BufferedReader(Reader.nullReader()), out);
    Examination examination = new Examination(device);
    new FsckRun(examination, "image", new Settings(mode, true, salvage, false, 0), out, nobody)
        .run();
    assertThat(said.toString()).doesNotContain("cannot be repaired");
    return examination.findings();
  }
}
