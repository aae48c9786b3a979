package org.cffs.internal.inode;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.cache.BlockCache;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.ReadKind;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockId;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.ExtentNode;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.space.Allocator;
import org.jspecify.annotations.Nullable;

/**
 * Extent trees. This class allocates and charges for their nodes; the space that an extent covers
 * is the caller's to allocate, charge and free.
 */
public final class Extents {
  /** A tree, by its root and the owner that its nodes must name. */
  record Tree(ExtentNode root, long owner, int generation) {
    static Tree of(Inode inode) {
      return new Tree(inode.root(), inode.number(), inode.generation());
    }
  }

  /** A node and the way down to it. No extent under it reaches past the limit. */
  private record Path(ExtentNode node, @Nullable Path parent, int slot, long limit) {}

  private final Geometry geometry;
  private final BlockCache blocks;
  private final Allocator allocator;
  private final QuotaCharges charges;

  public Extents(Geometry geometry, BlockCache blocks, Allocator allocator, QuotaCharges charges) {
    this.geometry = geometry;
    this.blocks = blocks;
    this.allocator = allocator;
    this.charges = charges;
  }

  /** The extent that holds an offset, or else the first after it. */
  public @Nullable Extent from(Inode inode, long offset) {
    return from(Tree.of(inode), offset);
  }

  @Nullable Extent from(Tree tree, long offset) {
    Path leaf = leaf(tree, offset);
    int position = leaf.node.floor(offset);
    if (position >= 0) {
      Extent extent = leaf.node.get(position);
      if (extent.end() > offset) {
        return extent;
      }
    }
    if (position + 1 < leaf.node.count()) {
      return leaf.node.get(position + 1);
    }
    return leaf.limit == Long.MAX_VALUE ? null : leaf(tree, leaf.limit).node.get(0);
  }

  /** The extent that holds an offset, if any does. */
  public @Nullable Extent at(Inode inode, long offset) {
    Extent extent = from(inode, offset);
    return extent != null && extent.logical() <= offset ? extent : null;
  }

  /** The last extent that starts before an offset. */
  public @Nullable Extent before(Inode inode, long offset) {
    ExtentNode leaf = leaf(Tree.of(inode), offset - 1).node;
    int position = leaf.floor(offset - 1);
    return position < 0 ? null : leaf.get(position);
  }

  /** The nodes, other than the root, that lead to an offset. */
  public List<ExtentNode> nodesAbove(Inode inode, long offset) {
    List<ExtentNode> nodes = new ArrayList<>();
    for (Path path = leaf(Tree.of(inode), offset); path.parent != null; path = path.parent) {
      nodes.add(path.node);
    }
    return nodes;
  }

  /**
   * Moves the nodes that lead to an offset out of the range that resizing is emptying. Returns
   * whether any lay there.
   */
  boolean moveFencedNodes(Inode inode, long offset, long near) {
    boolean moved = false;
    for (Path path = leaf(Tree.of(inode), offset); path.parent != null; path = path.parent) {
      CachedBlock block = (CachedBlock) path.node.block();
      if (allocator.isFenced(block.place())) {
        allocator.moveBlock(block, near);
        path.parent.node.set(path.slot, pointerTo(path.node));
        moved = true;
      }
    }
    return moved;
  }

  private Path leaf(Tree tree, long offset) {
    Path path = new Path(tree.root, null, 0, Long.MAX_VALUE);
    while (path.node.depth() > 0) {
      path = child(tree, path, Math.max(0, path.node.floor(offset)));
    }
    return path;
  }

  private Path child(Tree tree, Path path, int slot) {
    Extent pointer = path.node.get(slot);
    BlockId id = ExtentNode.id(tree.owner, tree.generation, path.node.depth() - 1);
    ExtentNode child = ExtentNode.of(blocks.get(pointer.address(), id, ReadKind.ALONE, 0));
    long limit = slot + 1 < path.node.count() ? path.node.logical(slot + 1) : path.limit;
    child.checkChild(pointer, limit);
    return new Path(child, path, slot, limit);
  }

  /** Adds an extent over a hole, joining it to its neighbours if it continues them. */
  public void insert(Inode inode, Extent extent) {
    Path leaf = leaf(Tree.of(inode), extent.logical());
    ExtentNode node = leaf.node;
    int position = node.floor(extent.logical()) + 1;
    long next = position < node.count() ? node.logical(position) : leaf.limit;
    DamageException.require(
        extent.end() <= next && (position == 0 || node.get(position - 1).end() <= extent.logical()),
        "a part of a file is mapped twice");
    Extent joined = extent;
    if (position < node.count() && extent.joins(node.get(position))) {
      joined = extent.longer(node.get(position).length());
      node.remove(position);
    }
    if (position > 0 && node.get(position - 1).joins(joined)) {
      node.set(position - 1, node.get(position - 1).longer(joined.length()));
    } else {
      add(inode, leaf, position, joined, extent.address());
    }
  }

  private void add(Inode inode, Path path, int position, Extent extent, long near) {
    ExtentNode node = path.node;
    if (node.count() < node.capacity()) {
      node.insert(position, extent);
      updateKeys(path);
      return;
    }
    ExtentNode added = newNode(inode, node.depth(), near);
    if (path.parent == null) {
      if (node.depth() == ExtentNode.MAX_DEPTH) {
        throw new FsException(Errno.EFBIG);
      }
      node.moveTail(0, added);
      node.reset(added.depth() + 1);
      node.insert(0, pointerTo(added));
      add(inode, new Path(added, path, 0, path.limit), position, extent, near);
      return;
    }
    // A file that grows at its end leaves its nodes full.
    boolean appending = position == node.count() && path.limit == Long.MAX_VALUE;
    int kept = appending ? position : node.count() / 2;
    node.moveTail(kept, added);
    if (position >= kept) {
      added.insert(position - kept, extent);
    } else {
      node.insert(position, extent);
      updateKeys(path);
    }
    add(inode, path.parent, path.slot + 1, pointerTo(added), near);
  }

  /**
   * Allocates a node. A directory's lies in its group. A file's goes to the start of the cylinder
   * group, out of the way of the file's next extent.
   */
  private ExtentNode newNode(Inode inode, int depth, long near) {
    BlockId id = ExtentNode.id(inode.number(), inode.generation(), depth);
    long goal = inode.isDirectory() ? near : geometry.start(geometry.cylinderGroupOf(near));
    ExtentNode node =
        ExtentNode.of(allocator.placeBlock(Block.blank(geometry.blockBytes(), id), goal));
    node.reset(depth);
    charges.chargeNode(inode, geometry.blockBytes());
    return node;
  }

  private void freeNode(Inode inode, ExtentNode node) {
    allocator.freeBlock((CachedBlock) node.block());
    charges.chargeNode(inode, -geometry.blockBytes());
  }

  private static Extent pointerTo(ExtentNode node) {
    return new Extent(node.logical(0), ((CachedBlock) node.block()).place(), 0, false);
  }

  private static void updateKeys(Path changed) {
    for (Path path = changed; path.parent != null; path = path.parent) {
      if (path.parent.node.logical(path.slot) != path.node.logical(0)) {
        path.parent.node.set(path.slot, pointerTo(path.node));
      }
    }
  }

  /** Marks a part of one unwritten extent as written. Marking all of one takes no new node. */
  public void markWritten(Inode inode, Extent part) {
    Extent written = new Extent(part.logical(), part.address(), part.length(), false);
    ExtentNode leaf = leaf(Tree.of(inode), part.logical()).node;
    int position = leaf.floor(part.logical());
    boolean joinsPrevious = position > 0 && leaf.get(position - 1).joins(written);
    if (leaf.get(position).equals(part) && !joinsPrevious) {
      leaf.set(position, written);
    } else {
      remove(inode, part);
      insert(inode, written);
    }
  }

  /** Unmaps a part of one extent. */
  public void remove(Inode inode, Extent part) {
    Path leaf = leaf(Tree.of(inode), part.logical());
    int position = leaf.node.floor(part.logical());
    Extent whole = leaf.node.get(position);
    if (whole.logical() < part.logical()) {
      leaf.node.set(position, whole.slice(whole.logical(), part.logical()));
      if (part.end() < whole.end()) {
        add(inode, leaf, position + 1, whole.slice(part.end(), whole.end()), whole.address());
      }
    } else if (part.end() < whole.end()) {
      leaf.node.set(position, whole.slice(part.end(), whole.end()));
      updateKeys(leaf);
    } else {
      removeEntry(inode, leaf, position);
      collapse(inode);
    }
  }

  private void removeEntry(Inode inode, Path path, int position) {
    path.node.remove(position);
    if (path.node.count() > 0) {
      updateKeys(path);
    } else if (path.parent == null) {
      path.node.reset(0);
    } else {
      freeNode(inode, path.node);
      removeEntry(inode, path.parent, path.slot);
    }
  }

  /** Pulls an only child up into the root while it fits there. */
  private void collapse(Inode inode) {
    Tree tree = Tree.of(inode);
    while (tree.root.depth() > 0 && tree.root.count() == 1) {
      ExtentNode child = child(tree, new Path(tree.root, null, 0, Long.MAX_VALUE), 0).node;
      if (child.count() > tree.root.capacity()) {
        return;
      }
      tree.root.reset(child.depth());
      child.moveTail(0, tree.root);
      freeNode(inode, child);
    }
  }

  /** The extent that holds an offset which is known to be mapped. */
  public Extent holding(Inode inode, long offset) {
    return Objects.requireNonNull(at(inode, offset));
  }
}
