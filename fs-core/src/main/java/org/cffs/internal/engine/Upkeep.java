package org.cffs.internal.engine;

import java.util.List;
import java.util.concurrent.Executor;
import org.cffs.api.FsException;
import org.cffs.internal.cache.Buffer;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.journal.Journal;
import org.cffs.internal.journal.Replay;
import org.cffs.internal.layout.WriteBack;

/** Builds, starts and stops what works around requests, and sends each need to the right part. */
final class Upkeep implements Requests.Relief {

  final Requests requests;
  final WriteBack placer;
  final Committer committer;
  final Orphans orphans;
  final AccessRecorder accesses;

  private final Layers layers;
  private final Flusher flusher;

  Upkeep(Layers layers, Disk disk, Replay replay) {
    this.layers = layers;
    requests = new Requests(layers, this);
    placer =
        new WriteBack(
            layers.geometry,
            requests,
            layers.anchor,
            layers.drafts,
            layers.inodes,
            layers.goals,
            layers.groupPlacer,
            layers.largePlacer,
            layers.defragmenter);
    List<Buffer> replayed =
        replay.images().entrySet().stream()
            .map(image -> layers.ranges.put(image.getKey(), image.getValue()))
            .toList();
    Journal journal =
        new Journal(
            layers.superblock,
            disk,
            layers.observer,
            images -> layers.locked(() -> images.forEach(layers.ranges::unpin)),
            replayed,
            replay);
    committer = new Committer(layers, disk, journal, placer, requests);
    orphans = new Orphans(layers, requests);
    accesses = new AccessRecorder(layers, requests, committer, this::accessed);
    flusher = new Flusher(layers, committer, accesses::saveIfPossible);
  }

  /** Finishes what a crash left undone, and starts committing in the background. */
  void start(BackgroundThreads workers) {
    if (layers.health.isWritable()) {
      committer.recover();
      orphans.finishAll();
      Executor thread = workers.flusher();
      if (thread != null) {
        thread.execute(flusher);
      }
    }
  }

  /** Leaves everything on the disk, or says that it could not. */
  void stop() {
    flusher.stop();
    if (layers.options.readOnly()) {
      return;
    }
    try {
      if (layers.health.isWritable()) {
        layers.locked(layers.reaper::releaseAll);
        if (requests.read(layers.reaper::hasOrphans)) {
          // Freeing reads the disk and may meet damage, so what is there to commit goes first.
          commit();
          orphans.finishAll();
        }
        accesses.save();
        // The last commit may have sent files home.
        commit();
      }
    } catch (FsException e) {
      layers.health.fail(e);
    }
    committer.finish();
  }

  @Override
  public void commit() {
    committer.commit();
  }

  @Override
  public void writeBack() {
    committer.writeBack();
  }

  @Override
  public void fail(RuntimeException cause) {
    committer.fail(cause);
  }

  @Override
  public void changed() {
    flusher.changed();
  }

  @Override
  public void reclaim() {
    orphans.finishDue();
  }

  private void accessed() {
    flusher.accessed();
  }
}
