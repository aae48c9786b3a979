package org.cffs.model.posix;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.cffs.api.Quotas.Limits;
import org.jspecify.annotations.Nullable;

/** All that a caller can see of a file system at one moment. */
public record State(
    long root, NavigableMap<Long, ModelInode> nodes, Map<Owner, Limits> limits, long graceSeconds) {
  static final int SECTOR_BYTES = 512;

  /** Decides whether a sector that differs from the expected one is allowed after all. */
  interface Excuse {
    Excuse NONE = (expected, found, offsetBytes) -> false;

    boolean allows(ModelInode expected, ModelInode found, long offsetBytes);
  }

  /** Most are never printed, so it is put into words only on demand. */
  record Difference(long inode, String what, @Nullable Object expected, @Nullable Object found) {
    Difference in(ModelInode node) {
      return new Difference(node.inode, what, expected, found);
    }

    @Override
    public String toString() {
      return "inode " + inode + ": " + what + " should be " + expected + " but is " + found;
    }
  }

  /** The first way in which a survey differs from this state. Unnamed inodes are left out. */
  Optional<Difference> differenceFrom(State found, Excuse excuse) {
    Set<Long> named =
        nodes.values().stream()
            .filter(node -> node.links > 0)
            .map(node -> node.inode)
            .collect(Collectors.toSet());
    Optional<Difference> difference =
        compare("inodes", named, found.nodes.keySet())
            .or(() -> compare("limits", limits, found.limits))
            .or(() -> compare("grace", graceSeconds, found.graceSeconds));
    for (ModelInode node : found.nodes.values()) {
      difference = difference.or(() -> compareMetadata(node(node.inode), node));
    }
    for (ModelInode node : found.nodes.values()) {
      difference = difference.or(() -> compareContent(node(node.inode), node, excuse));
    }
    return difference;
  }

  private ModelInode node(long inode) {
    return Objects.requireNonNull(nodes.get(inode));
  }

  private Optional<Difference> compareMetadata(ModelInode expected, ModelInode found) {
    return compare("stat", expected.stat(), found.stat())
        .or(() -> compare("entries", expected.entries, found.entries))
        .or(() -> compare("flags", expected.flags, found.flags))
        .or(() -> compare("parent", expected.parent, found.parent))
        .or(() -> compare("attributes", expected.attributes, found.attributes))
        .or(() -> compare("placement", expected.placement, found.placement))
        .or(() -> compare("key", expected.key, expected.key == 0 ? 0 : found.key))
        .map(difference -> difference.in(expected));
  }

  private Optional<Difference> compareContent(
      ModelInode expected, ModelInode found, Excuse excuse) {
    Set<Long> pages = new TreeSet<>(expected.content.pageNumbers());
    pages.addAll(found.content.pageNumbers());
    for (long page : pages) {
      byte[] ours = expected.content.page(page);
      byte[] theirs = found.content.page(page);
      for (int at = 0; at < SparseBytes.PAGE_BYTES; at += SECTOR_BYTES) {
        int mismatch = Arrays.mismatch(ours, at, at + SECTOR_BYTES, theirs, at, at + SECTOR_BYTES);
        long sector = page * SparseBytes.PAGE_BYTES + at;
        if (mismatch >= 0 && !excuse.allows(expected, found, sector)) {
          return compare("byte " + (sector + mismatch), ours[at + mismatch], theirs[at + mismatch])
              .map(difference -> difference.in(expected));
        }
      }
    }
    return Optional.empty();
  }

  private Optional<Difference> compare(
      String what, @Nullable Object expected, @Nullable Object found) {
    return Objects.equals(expected, found)
        ? Optional.empty()
        : Optional.of(new Difference(root, what, expected, found));
  }
}
