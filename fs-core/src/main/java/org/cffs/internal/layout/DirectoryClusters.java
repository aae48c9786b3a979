package org.cffs.internal.layout;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Layout.Storage;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.Inodes;
import org.jspecify.annotations.Nullable;

/** Where a directory's blocks and small files lie now, as clusters that one request could read. */
final class DirectoryClusters {
  /** Things this close together count as one cluster. */
  static final long GAP_BYTES = 32 << 10;

  /** A block of the directory, if there is no file. */
  private record Piece(long address, long length, @Nullable Inode file) {}

  /** Pieces that lie close together. */
  static final class Cluster {
    final List<Inode> files = new ArrayList<>();
    final long start;
    long end;
    long liveBytes;
    boolean hasBlocks;

    private Cluster(long start) {
      this.start = start;
    }

    long spanBytes() {
      return end - start;
    }
  }

  final List<CachedBlock> placedBlocks = new ArrayList<>();
  final List<Cluster> clusters = new ArrayList<>();

  /** How many runs its blocks will be in, counting the delayed ones as one. */
  int blockRuns;

  /** Surveys all the blocks of a directory, of which those with entries come first. */
  DirectoryClusters(Inode directory, List<CachedBlock> blocks, boolean embeds, Inodes inodes) {
    List<Piece> pieces = new ArrayList<>();
    long expected = -1;
    for (CachedBlock block : blocks) {
      if (block.isPlaced()) {
        placedBlocks.add(block);
        pieces.add(new Piece(block.place(), block.size(), null));
        blockRuns += block.place() == expected ? 0 : 1;
        expected = block.place() + block.size();
      }
      if (block.index() * block.size() < directory.size()) {
        addFiles(directory, block, embeds, inodes, pieces);
      }
    }
    blockRuns += placedBlocks.size() < blocks.size() ? 1 : 0;
    pieces.sort(Comparator.comparingLong(Piece::address));
    pieces.forEach(this::add);
  }

  /**
   * Files that are steered elsewhere, or shared with other names, are not the directory's to move.
   */
  private static void addFiles(
      Inode directory, Block block, boolean embeds, Inodes inodes, List<Piece> pieces) {
    for (DirectoryEntry entry : new DirectoryBlock(block, embeds).entries()) {
      Inode file = entry.isEmbedded() || !embeds ? inodes.of(entry) : null;
      if (file != null
          && file.storage() == Storage.SMALL
          && file.root().count() > 0
          && (embeds || file.names() == 1)
          && file.key() == directory.key()
          && Objects.equals(file.placement(), directory.placement())) {
        Extent first = file.root().get(0);
        pieces.add(new Piece(first.address(), Math.max(first.length(), file.size()), file));
      }
    }
  }

  private void add(Piece piece) {
    if (clusters.isEmpty() || piece.address - clusters.get(clusters.size() - 1).end > GAP_BYTES) {
      clusters.add(new Cluster(piece.address));
    }
    Cluster cluster = clusters.get(clusters.size() - 1);
    cluster.end = piece.address + piece.length;
    cluster.liveBytes += piece.length;
    if (piece.file == null) {
      cluster.hasBlocks = true;
    } else {
      cluster.files.add(piece.file);
    }
  }

  /** Whether a range would be read along with one of the clusters. */
  boolean adjoins(long address, long length) {
    for (Cluster cluster : clusters) {
      if (address <= cluster.end + GAP_BYTES && address + length >= cluster.start - GAP_BYTES) {
        return true;
      }
    }
    return false;
  }
}
