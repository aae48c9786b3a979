package org.cffs.control.request;

import it.unimi.dsi.fastutil.longs.Long2IntMap;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Stat;
import org.cffs.control.request.Place.Item;
import org.cffs.control.request.Place.Problem;
import org.cffs.internal.tree.TreeWalk;
import org.cffs.internal.tree.WalkedName;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one {@link Place}, in batches. An inode is retained from its permission check until
 * it has moved, so that its number cannot pass to somebody else's file in between.
 */
final class Placer implements TreeWalk.Visitor {
  private static final int BATCH_FILES = 4096;
  private static final long BATCH_BYTES = 64L << 20;
  private static final int MAX_PROBLEMS_BELOW = 1000;

  private static final byte[] ATTRIBUTE = "cffs.place".getBytes(StandardCharsets.US_ASCII);

  private final Context context;
  private final FileSystem fileSystem;
  private final @Nullable Placement placement;
  private final LongSet seen = new LongOpenHashSet();
  private final List<Long> batch = new ArrayList<>();
  private final List<Problem> problems = new ArrayList<>();

  /** In an undo, the cylinder group to which each directory that was met returns. */
  private final Long2IntMap homes = new Long2IntOpenHashMap();

  private Placement destination;
  private long aboveItem;
  private long batchBytes;
  private int item;
  private long placed;
  private long skipped;
  private boolean interrupted;

  Placer(Context context, @Nullable Placement placement) {
    this.context = context;
    this.fileSystem = context.fileSystem();
    this.placement = placement;
    destination = placement == null ? new Placement(0, false) : placement;
  }

  Place.Report place(List<Item> items) {
    try {
      for (item = 0; item < items.size() && proceed(); item++) {
        add(items.get(item));
      }
      moveBatch();
    } finally {
      releaseBatch();
    }
    return new Place.Report(placed, skipped, problems, interrupted);
  }

  @Override
  public boolean proceed() {
    if (batch.size() >= BATCH_FILES || batchBytes >= BATCH_BYTES) {
      moveBatch();
    }
    interrupted |= !context.supervisor().proceed(placed, 0);
    return !interrupted;
  }

  @Override
  public boolean enter(WalkedName directory) {
    if (!context.mayList(directory.stat())) {
      throw new FsException(Errno.EACCES);
    }
    file(directory);
    return true;
  }

  @Override
  public void file(WalkedName node) {
    Stat stat = node.stat();
    if (stat.type() != FileType.REGULAR && stat.type() != FileType.DIRECTORY) {
      return;
    }
    if (placement == null && fileSystem.attributes().get(stat.inode(), ATTRIBUTE) == null) {
      return;
    }
    if (!context.mayWrite(stat)) {
      failed(node, new FsException(Errno.EACCES));
    } else if (seen.add(stat.inode())) {
      if (placement == null) {
        aimHome(node);
      }
      fileSystem.retain(stat);
      batch.add(stat.inode());
      batchBytes += stat.allocatedBytes();
    }
  }

  @Override
  public void failed(WalkedName node, FsException cause) {
    if (cause.errno() == Errno.ESTALE) {
      return;
    }
    if (node.parent() == null || problems.size() < MAX_PROBLEMS_BELOW) {
      problems.add(new Problem(item, node.printablePath(), String.valueOf(cause.getMessage())));
    }
    skipped++;
  }

  private void add(Item next) {
    try {
      WalkedName top = WalkedName.top(context.resolve(next.path()));
      aboveItem = placement == null ? directoryOf(next.path(), top.stat()) : 0;
      if (next.withTree()) {
        TreeWalk.walk(fileSystem, top, this);
      } else {
        file(top);
      }
    } catch (FsException e) {
      problems.add(new Problem(item, "", String.valueOf(e.getMessage())));
      skipped++;
    }
  }

  private long directoryOf(byte[] path, Stat file) {
    if (file.type() == FileType.DIRECTORY) {
      return Objects.requireNonNull(fileSystem.lookup(file.inode(), new byte[] {'.', '.'})).inode();
    }
    int slash = new String(path, StandardCharsets.ISO_8859_1).lastIndexOf('/');
    return context.resolve(Arrays.copyOf(path, slash + 1)).inode();
  }

  /** Begins a batch for the cylinder group of the file's directory, unless this one goes there. */
  private void aimHome(WalkedName node) {
    WalkedName parent = node.parent();
    long directory = parent == null ? aboveItem : parent.stat().inode();
    int home =
        node.stat().inode() == FileSystem.ROOT
            ? 0
            : homes.computeIfAbsent(directory, this::groupOf);
    if (node.stat().type() == FileType.DIRECTORY) {
      homes.put(node.stat().inode(), home);
    }
    if (home != destination.cylinderGroup()) {
      moveBatch();
      destination = new Placement(home, false);
    }
  }

  private int groupOf(long directory) {
    List<Layout.Range> blocks = fileSystem.layout().where(directory).ranges();
    return blocks.isEmpty()
        ? 0
        : (int) (blocks.get(0).offsetBytes() / fileSystem.volume().cylinderGroupBytes());
  }

  /** A failure here is not one path's, so it ends the request. */
  private void moveBatch() {
    if (batch.isEmpty()) {
      return;
    }
    try {
      fileSystem.layout().place(batch, destination);
      if (placement == null) {
        batch.forEach(inode -> fileSystem.attributes().remove(inode, ATTRIBUTE));
      }
      fileSystem.sync();
    } catch (FsException e) {
      String cause = e.getMessage();
      if (e.errno() == Errno.ENOSPC && destination.strict()) {
        cause += ": cylinder group " + destination.cylinderGroup() + " is full";
      }
      throw new RequestException(String.valueOf(cause), e);
    }
    placed += batch.size();
    releaseBatch();
  }

  private void releaseBatch() {
    batch.forEach(inode -> fileSystem.release(inode, 1));
    batch.clear();
    batchBytes = 0;
  }
}
