package org.cffs.control.request;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Stat;
import org.cffs.control.request.Place.Item;
import org.cffs.control.request.Place.Problem;
import org.cffs.control.tree.TreeWalk;
import org.cffs.control.tree.WalkedName;

/**
 * Carries out one {@link Place}, in batches. An inode is retained from its permission check until
 * it has moved, so that its number cannot pass to somebody else's file in between.
 */
final class Placer implements TreeWalk.Visitor {
  private static final int BATCH_FILES = 4096;
  private static final long BATCH_BYTES = 64L << 20;
  private static final int MAX_PROBLEMS_BELOW = 1000;

  private final Context context;
  private final FileSystem fileSystem;
  private final Placement placement;
  private final LongSet seen = new LongOpenHashSet();
  private final List<Long> batch = new ArrayList<>();
  private final List<Problem> problems = new ArrayList<>();
  private long batchBytes;
  private int item;
  private long placed;
  private long skipped;
  private boolean interrupted;

  Placer(Context context, Placement placement) {
    this.context = context;
    this.fileSystem = context.fileSystem();
    this.placement = placement;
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
    if (!context.mayWrite(stat)) {
      failed(node, new FsException(Errno.EACCES));
    } else if (seen.add(stat.inode())) {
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

  /** A failure here is not one path's, so it ends the request. */
  private void moveBatch() {
    if (batch.isEmpty()) {
      return;
    }
    try {
      fileSystem.layout().place(batch, placement);
      fileSystem.sync();
    } catch (FsException e) {
      String cause = e.getMessage();
      if (e.errno() == Errno.ENOSPC && placement.strict()) {
        cause += ": cylinder group " + placement.cylinderGroup() + " is full";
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
