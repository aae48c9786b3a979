package org.cffs.fsck.disk;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.cffs.api.Device;
import org.cffs.api.TargetException;
import org.cffs.api.TargetException.Reason;
import org.cffs.cli.Signatures;
import org.cffs.fsck.problem.Findings;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Superblock;

/**
 * The superblock to go by.
 *
 * @param wrongCopies the addresses, other than 0, at which it has to be rewritten
 */
public record Superblocks(Superblock chosen, List<Long> wrongCopies) {
  /** A TargetException says why there is none. */
  public static Superblocks find(Device device, Findings findings) throws IOException {
    Map<Long, Superblock> intact = readAll(device);
    Superblock chosen = choose(device, List.copyOf(intact.values()));
    if (!chosen.equals(intact.get(0L))) {
      requireNothingElse(device);
      boolean startSurvives = validates(device, chosen, chosen.geometry().anchorAddresses().get(0));
      findings.add(startSurvives ? Problem.SUPERBLOCK : Problem.START_OVERWRITTEN, "at byte 0");
      chosen = largest(chosen, intact).withState(Superblock.IN_USE);
    }
    // Tuning and resizing write the copies while the primary is marked as in use.
    boolean mayLag = chosen.equals(intact.get(0L)) && isInUse(chosen);
    List<Long> wrong = new ArrayList<>();
    for (long address : chosen.geometry().superblockAddresses()) {
      Superblock copy = intact.get(address);
      if (address != 0 && (copy == null || !copy.isCopyOf(chosen) || mayLag)) {
        if (!mayLag) {
          findings.add(Problem.SUPERBLOCK_COPY, "at byte " + address);
        }
        wrong.add(address);
      }
    }
    return new Superblocks(chosen, wrong);
  }

  /** Another file system may leave the copies in place, and repairing would then destroy it. */
  private static void requireNothingElse(Device device) throws IOException {
    List<String> others = Signatures.find(device);
    if (!others.isEmpty()) {
      throw new TargetException(
          Reason.FOREIGN, "holds " + others.get(0) + ", not C-FFS; check the name and --offset");
    }
  }

  private static Map<Long, Superblock> readAll(Device device) throws IOException {
    Map<Long, Superblock> intact = new TreeMap<>();
    TargetException refusal =
        new TargetException(
            Reason.FOREIGN,
            "holds no C-FFS superblock, nor a copy of one; check the name and --offset");
    for (long address : Geometry.SUPERBLOCK_ADDRESSES) {
      try {
        intact.put(address, Superblock.read(device, address));
      } catch (TargetException e) {
        boolean decisive = e.reason() == Reason.NEWER || e.reason() == Reason.TRUNCATED;
        if ((decisive && intact.isEmpty()) || device.sizeBytes() < Superblock.BYTES) {
          throw e;
        }
        if (e.reason() == Reason.DAMAGED) {
          refusal =
              new TargetException(
                  Reason.DAMAGED, "has no intact superblock or copy; restore it from a backup");
        }
      }
    }
    if (intact.isEmpty()) {
      requireNothingElse(device);
      throw refusal;
    }
    return intact;
  }

  /** Under a superblock with the wrong seed or sizes everything would look destroyed. */
  private static Superblock choose(Device device, List<Superblock> candidates) throws IOException {
    for (Superblock candidate : candidates) {
      Geometry geometry = candidate.geometry();
      boolean outvoted =
          candidates.size() > 2
              && candidates.get(1).isCopyOf(candidates.get(2))
              && !readsAlike(candidate, candidates.get(1));
      if (!outvoted
          && (validates(device, candidate, geometry.anchorAddresses().get(0))
              || validates(device, candidate, geometry.anchorAddresses().get(1))
              || validates(device, candidate, geometry.journalAddress()))) {
        return candidate;
      }
    }
    return candidates.get(0);
  }

  /** Whether the disk means the same under both, given that the copy may be the smaller. */
  private static boolean readsAlike(Superblock superblock, Superblock copy) {
    Geometry ours = superblock.geometry();
    Geometry theirs = copy.geometry();
    boolean tunedAlike =
        superblock.hasJournalOf(copy) && superblock.features().equals(copy.features());
    return ours.sizeBytes() >= theirs.sizeBytes()
        && ours.blockBytes() == theirs.blockBytes()
        && ours.fragmentBytes() == theirs.fragmentBytes()
        && ours.cylinderGroupBytes() == theirs.cylinderGroupBytes()
        && superblock.embedsInodes() == copy.embedsInodes()
        && (isInUse(superblock) || tunedAlike)
        && superblock.hash(new byte[1]) == copy.hash(new byte[1]);
  }

  private static boolean isInUse(Superblock superblock) {
    return (superblock.state() & Superblock.IN_USE) != 0;
  }

  /** A copy's size may lag. */
  private static Superblock largest(Superblock chosen, Map<Long, Superblock> intact) {
    Superblock largest = chosen;
    for (Superblock copy : intact.values()) {
      if (copy.isCopyOf(chosen) && copy.geometry().sizeBytes() > largest.geometry().sizeBytes()) {
        largest = copy;
      }
    }
    return largest;
  }

  private static boolean validates(Device device, Superblock superblock, long address)
      throws IOException {
    Block block = new Block(new byte[superblock.geometry().blockBytes()]);
    device.read(address, block.bytes(), block.size());
    return block.address() == address && block.hasValidChecksum(superblock.seed());
  }
}
