package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.cffs.api.InodeFlag;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Quotas.Limits;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;

/**
 * A file system as plain maps. The rules that change it are in the implementations of {@link Call}.
 * It takes inode numbers and generations from the real file system, and predicts all else.
 */
final class Model {
  private static final long DAY_SECONDS = 24 * 3600;

  /** An inode number was used that the model does not hold. */
  static final class Stale extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  /** A listing in progress, and the names that it has yet to give because they have stayed. */
  static final class Listing {
    final Set<String> owed = new HashSet<>();
    final Set<String> given = new HashSet<>();
    long position;
  }

  final long root;
  final NavigableMap<Long, ModelInode> nodes = new TreeMap<>();
  final Map<Owner, Limits> limits = new HashMap<>();
  final Map<Long, Long> retained = new TreeMap<>();
  final Set<Long> linkable = new HashSet<>();
  final Map<Long, Listing> listings = new TreeMap<>();

  /** The inodes that the current call has involved. */
  final Set<Long> involved = new LinkedHashSet<>();

  long graceSeconds;
  Timestamp now = new Timestamp(0, 0);
  AccessTimes accessTimes = AccessTimes.NEVER;

  private final Map<Long, Integer> lastGenerations = new HashMap<>();

  Model(State state) {
    root = state.root();
    state.nodes().values().stream().filter(n -> n.links > 0).forEach(this::add);
    limits.putAll(state.limits());
    graceSeconds = state.graceSeconds();
  }

  State freeze() {
    nodes.values().forEach(node -> node.frozen = true);
    return new State(root, new TreeMap<>(nodes), Map.copyOf(limits), graceSeconds);
  }

  ModelInode node(long inode) {
    ModelInode node = nodes.get(inode);
    if (node == null) {
      throw new Stale();
    }
    involved.add(inode);
    return node;
  }

  ModelInode edit(long inode) {
    ModelInode node = node(inode);
    if (node.frozen) {
      node = node.copy();
      nodes.put(inode, node);
    }
    return node;
  }

  void add(ModelInode node) {
    assertThat(nodes.put(node.inode, node)).as("an inode with the new one's number").isNull();
    assertThat((Object) node.generation)
        .as("the generation of inode %d", node.inode)
        .isNotEqualTo(lastGenerations.put(node.inode, node.generation));
  }

  void expect(long inode, Stat actual) {
    assertThat(new ModelInode(actual).stat()).isEqualTo(node(inode).stat());
  }

  /** Enters a name, or makes it stand for another inode. Link counts are the caller's concern. */
  void putName(long directory, String name, long inode) {
    ModelInode parent = edit(directory);
    parent.entries.put(name, inode);
    parent.mostEntries = Math.max(parent.mostEntries, parent.entries.size());
    parent.modify(now);
  }

  void removeName(long directory, String name) {
    ModelInode parent = edit(directory);
    parent.entries.remove(name);
    parent.modify(now);
    Listing listing = listings.get(directory);
    if (listing != null) {
      listing.owed.remove(name);
      listing.given.remove(name);
    }
  }

  /** Counts the loss of one of an inode's names. */
  void dropLink(long inode) {
    ModelInode node = edit(inode);
    node.changed = now;
    if (node.isDirectory()) {
      edit(node.parent).links--;
      node.links = 0;
      listings.remove(inode);
    } else {
      node.links--;
    }
    collect(inode);
  }

  void release(long inode, long count) {
    if (retained.merge(inode, -count, Long::sum) == 0) {
      retained.remove(inode);
    }
    collect(inode);
  }

  void releaseAll() {
    Map.copyOf(retained).forEach(this::release);
  }

  private void collect(long inode) {
    if (node(inode).links == 0 && !retained.containsKey(inode)) {
      nodes.remove(inode);
      linkable.remove(inode);
    }
  }

  /** Notes a read, by the rules of mount(8). */
  void access(long inode) {
    ModelInode node = node(inode);
    if (node.flags.contains(InodeFlag.NO_ACCESS_TIME)) {
      return;
    }
    boolean due =
        node.accessed.compareTo(node.modified) <= 0
            || node.accessed.compareTo(node.changed) <= 0
            || node.accessed.seconds() <= now.seconds() - DAY_SECONDS;
    if (accessTimes == AccessTimes.STRICT || (accessTimes == AccessTimes.RELATIVE && due)) {
      edit(inode).accessed = now;
    }
  }

  boolean isWithin(long directory, long ancestor) {
    long at = directory;
    while (at != ancestor && at != root && node(at).links > 0) {
      at = node(at).parent;
    }
    return at == ancestor;
  }
}
