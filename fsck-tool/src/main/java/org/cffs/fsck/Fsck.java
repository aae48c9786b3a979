package org.cffs.fsck;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.cffs.api.Device;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.survey.UnrepairableException;

/**
 * Checks and repairs within this process. What a crash leaves is not damage: a journal to replay,
 * orphans, truncating inodes and the state bits. A TargetException says that the device holds no
 * file system that can be checked, or one that cannot be repaired.
 */
public final class Fsck {
  private Fsck() {}

  /** What is wrong, with the journal applied in memory. It writes nothing. */
  public static List<Finding> check(Device device) throws IOException {
    return run(device, false, false);
  }

  /** Does what {@code fsck.cffs -y} does, and returns what was wrong. */
  public static List<Finding> repair(Device device) throws IOException {
    return run(device, true, false);
  }

  /** Does what {@code fsck.cffs -y --salvage} does, and returns what was wrong. */
  public static List<Finding> repairAndSalvage(Device device) throws IOException {
    return run(device, true, true);
  }

  private static List<Finding> run(Device device, boolean repair, boolean salvage)
      throws IOException {
    try {
      Examination examination = new Examination(device);
      if (repair) {
        examination.superblock().requireWritable();
      }
      examination.check(salvage, done -> {});
      if (repair) {
        examination.plan(done -> {});
        examination.write();
      }
      return examination.findings();
    } catch (UncheckedIOException e) {
      throw e.getCause();
    } catch (UnrepairableException e) {
      throw new TargetException(Reason.DAMAGED, "cannot be repaired: " + e.getMessage());
    }
  }
}
