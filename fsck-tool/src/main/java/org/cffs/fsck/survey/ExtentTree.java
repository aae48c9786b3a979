package org.cffs.fsck.survey;

import java.util.ArrayList;
import java.util.List;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Inode;

/** What can be reached of an inode's extent tree. A changed tree is written anew. */
final class ExtentTree {
  private final Pass survey;
  private final Inode inode;
  private final List<Extent> extents = new ArrayList<>();
  private final List<Long> nodes = new ArrayList<>();
  private boolean complete = true;

  ExtentTree(Pass survey, Inode inode) {
    this.survey = survey;
    this.inode = inode;
    descend(inode.root(), ExtentNode.MAX_LOGICAL);
  }

  private void descend(ExtentNode node, long limit) {
    for (int position = 0; position < node.count(); position++) {
      Extent entry = node.get(position);
      if (node.depth() == 0) {
        extents.add(entry);
      } else {
        long next = position + 1 < node.count() ? node.logical(position + 1) : limit;
        follow(entry, node.depth() - 1, next);
      }
    }
  }

  private void follow(Extent pointer, int depth, long limit) {
    Block block = survey.read(pointer.address(), id(inode, depth));
    if (block == null || !isSound(ExtentNode.of(block), pointer, limit)) {
      complete = false;
      return;
    }
    nodes.add(pointer.address());
    descend(ExtentNode.of(block), limit);
  }

  private boolean isSound(ExtentNode child, Extent pointer, long limit) {
    return Rules.hold(
        () -> {
          child.check(survey.geometry, inode.unitBytes(survey.geometry));
          child.checkChild(pointer, limit);
        });
  }

  private static BlockId id(Inode inode, int depth) {
    return ExtentNode.id(inode.number(), inode.generation(), depth);
  }

  List<Extent> extents() {
    return extents;
  }

  boolean isComplete() {
    return complete;
  }

  void claimNodes() {
    nodes.forEach(survey.space::claimMetadata);
  }

  /** The bytes of the extents and the nodes. */
  long allocatedBytes() {
    long bytes = (long) nodes.size() * survey.geometry.blockBytes();
    for (Extent extent : extents) {
      bytes += extent.length();
    }
    return bytes;
  }

  /** Gives the inode a new tree of these sorted extents. The next survey recounts its space. */
  static void write(Pass survey, Inode inode, List<Extent> extents) {
    List<Extent> level = joined(extents);
    int depth = 0;
    while (level.size() > inode.root().capacity()) {
      List<Extent> pointers = new ArrayList<>();
      for (int from = 0; from < level.size(); ) {
        Block block = Block.blank(survey.geometry.blockBytes(), id(inode, depth));
        int to = Math.min(level.size(), from + ExtentNode.of(block).capacity());
        fill(ExtentNode.of(block), depth, level.subList(from, to));
        pointers.add(new Extent(level.get(from).logical(), survey.store(block), 0, false));
        from = to;
      }
      level = pointers;
      depth++;
    }
    fill(inode.root(), depth, level);
  }

  private static void fill(ExtentNode node, int depth, List<Extent> entries) {
    node.reset(depth);
    entries.forEach(entry -> node.insert(node.count(), entry));
  }

  private static List<Extent> joined(List<Extent> extents) {
    List<Extent> joined = new ArrayList<>();
    for (Extent extent : extents) {
      int last = joined.size() - 1;
      if (last >= 0 && joined.get(last).joins(extent)) {
        joined.set(last, joined.get(last).longer(extent.length()));
      } else {
        joined.add(extent);
      }
    }
    return joined;
  }
}
