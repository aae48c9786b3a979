package org.cffs.internal.layout;

import it.unimi.dsi.fastutil.longs.LongList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Layout.Range;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.cache.RangeCache;
import org.cffs.internal.format.Align;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Geometry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.BlockFiles;
import org.cffs.internal.inode.DelayedData;
import org.cffs.internal.inode.DelayedWrites;
import org.cffs.internal.inode.Extents;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;
import org.cffs.internal.space.Goal;
import org.cffs.internal.space.WantedRun;
import org.cffs.internal.space.WantedRun.Fit;
import org.jspecify.annotations.Nullable;

/** Lays delayed blocks and small files side by side, a group at a time. */
public final class GroupPlacer {
  /**
   * How far placing has got.
   *
   * @param goal where the next group should go
   * @param files how many of the files are done
   */
  record Progress(Goal goal, int files, boolean done) {}

  @SuppressWarnings("ArrayRecordComponent") // The bytes are shared, never changed or compared.
  private record Member(Inode inode, byte[] content) {}

  private final Geometry geometry;
  private final int seed;
  private final Transaction transaction;
  private final RangeCache ranges;
  private final Allocator allocator;
  private final Extents extents;
  private final DelayedWrites delayed;
  private final BlockFiles blockFiles;
  private final Inodes inodes;

  public GroupPlacer(
      Superblock superblock,
      Transaction transaction,
      RangeCache ranges,
      Allocator allocator,
      Extents extents,
      DelayedWrites delayed,
      BlockFiles blockFiles,
      Inodes inodes) {
    this.transaction = transaction;
    this.ranges = ranges;
    this.allocator = allocator;
    this.extents = extents;
    this.delayed = delayed;
    this.blockFiles = blockFiles;
    this.inodes = inodes;
    geometry = superblock.geometry();
    seed = superblock.seed();
  }

  /**
   * Places one group: the next delayed blocks of a directory or table, and then the next files.
   * Files that have been placed or deleted meanwhile are passed over.
   */
  Progress placeGroup(@Nullable Inode blockFile, LongList files, Progress from) {
    List<CachedBlock> blocks = blockFile == null ? List.of() : delayedBlocks(blockFile);
    long blockBytes = (long) blocks.size() * geometry.blockBytes();
    long bytes = blockBytes;
    List<Member> members = new ArrayList<>();
    int next = from.files;
    for (; next < files.size(); next++) {
      Member member = member(files.getLong(next));
      if (member != null) {
        if (bytes > 0 && bytes + member.content.length > geometry.groupBytes()) {
          break;
        }
        members.add(member);
        bytes += member.content.length;
      }
    }
    if (bytes == 0) {
      return new Progress(from.goal, next, true);
    }
    Goal goal = from.goal;
    WantedRun whole = WantedRun.exactly(bytes, blocks.isEmpty() ? Fit.ANY : Fit.ALIGNED);
    Range run = allocator.isShortOfBlocks() ? null : allocator.quickly(goal, whole);
    long end;
    if (run == null) {
      end = placeApart(blockFile, blocks, members, goal);
    } else {
      allocator.take(run);
      if (blockFile != null && !blocks.isEmpty()) {
        blockFiles.place(blockFile, blocks, run.offsetBytes());
      }
      end = run.offsetBytes() + bytes;
      storeTogether(members, new Range(run.offsetBytes() + blockBytes, bytes - blockBytes));
    }
    boolean done =
        next == files.size() && (blockFile == null || delayed.find(blockFile.number()) == null);
    return new Progress(goal.at(end), next, done);
  }

  /** Places all that one directory, table or small file has delayed. Returns the goal after it. */
  Goal placeAll(Inode inode, Goal goal) {
    Progress progress = new Progress(goal, 0, false);
    boolean hasContent = member(inode.number()) != null;
    LongList files = hasContent ? LongList.of(inode.number()) : LongList.of();
    while (!progress.done) {
      progress = placeGroup(hasContent ? null : inode, files, progress);
    }
    return progress.goal;
  }

  /**
   * Stores a delayed small file in runs that the caller has taken, and that add up to its length.
   */
  void placeAt(Inode file, List<Range> runs) {
    Member member = Objects.requireNonNull(member(file.number()));
    int stored = 0;
    for (Range run : runs) {
      store(member, stored, run);
      stored += (int) run.lengthBytes();
    }
  }

  private List<CachedBlock> delayedBlocks(Inode file) {
    List<CachedBlock> blocks = new ArrayList<>();
    DelayedData pending = delayed.find(file.number());
    if (pending != null) {
      var buffered = pending.blocks().values().iterator();
      while (buffered.hasNext() && blocks.size() < geometry.groupBytes() / geometry.blockBytes()) {
        blocks.add(buffered.next());
      }
    }
    return blocks;
  }

  private @Nullable Member member(long number) {
    DelayedData pending = delayed.find(number);
    byte[] content = pending == null ? null : pending.content();
    return content == null ? null : new Member(inodes.get(number), content);
  }

  private long placeApart(
      @Nullable Inode blockFile, List<CachedBlock> blocks, List<Member> members, Goal goal) {
    long end = goal.address();
    int placed = 0;
    while (blockFile != null && placed < blocks.size()) {
      Range run =
          allocator.anyBlocks(
              goal.at(end), (long) (blocks.size() - placed) * geometry.blockBytes());
      int count = (int) (run.lengthBytes() / geometry.blockBytes());
      allocator.take(run);
      blockFiles.place(blockFile, blocks.subList(placed, placed + count), run.offsetBytes());
      placed += count;
      end = run.offsetBytes() + run.lengthBytes();
    }
    for (Member member : members) {
      end = placeAlone(member, goal.at(end));
    }
    return end;
  }

  /**
   * Places one small file, and returns where it ends. It goes in one piece if a run nearby is long
   * enough, and otherwise into whole blocks wherever they are.
   */
  private long placeAlone(Member member, Goal goal) {
    int length = member.content.length;
    boolean fillsHole = allocator.isShortOfBlocks() && length < 2 * geometry.blockBytes();
    Range run = fillsHole ? allocator.quickly(goal, WantedRun.exactly(length, Fit.HOLE)) : null;
    if (run == null) {
      run = allocator.quickly(goal, WantedRun.exactly(length, Fit.ANY));
    }
    long end = goal.address();
    int stored = 0;
    while (stored < length) {
      Range found =
          run != null
              ? run
              : allocator.anyBlocks(goal.at(end), Align.up(length - stored, geometry.blockBytes()));
      Range piece = new Range(found.offsetBytes(), Math.min(found.lengthBytes(), length - stored));
      allocator.take(piece);
      end = store(member, stored, piece);
      stored += (int) piece.lengthBytes();
    }
    return end;
  }

  /**
   * Stores files side by side. They share one buffer, since each buffer costs the cache the same
   * bookkeeping, whatever its size.
   */
  private void storeTogether(List<Member> members, Range run) {
    if (members.size() == 1) {
      store(members.get(0), 0, run);
    } else if (members.size() > 1) {
      byte[] bytes = new byte[(int) run.lengthBytes()];
      int at = 0;
      for (Member member : members) {
        int length = member.content.length;
        System.arraycopy(member.content, 0, bytes, at, length);
        map(member, 0, new Range(run.offsetBytes() + at, length));
        at += length;
      }
      transaction.afterwards(() -> ranges.writeOnce(run.offsetBytes(), bytes));
    }
  }

  /** Maps a piece of a file, from an offset in it, and queues the bytes. Returns where it ends. */
  private long store(Member member, int offset, Range piece) {
    map(member, offset, piece);
    byte[] content = member.content;
    int end = offset + (int) piece.lengthBytes();
    byte[] bytes =
        end - offset == content.length ? content : Arrays.copyOfRange(content, offset, end);
    transaction.afterwards(() -> ranges.writeOnce(piece.offsetBytes(), bytes));
    return piece.offsetBytes() + piece.lengthBytes();
  }

  private void map(Member member, int offset, Range piece) {
    Inode inode = member.inode;
    if (offset + piece.lengthBytes() == member.content.length) {
      inode.setChecksum(Block.checksum(seed, member.content, 0, (int) inode.size()));
      delayed.setContent(inode.number(), null);
    }
    extents.insert(inode, new Extent(offset, piece.offsetBytes(), piece.lengthBytes(), false));
  }
}
