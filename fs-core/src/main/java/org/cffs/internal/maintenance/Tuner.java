package org.cffs.internal.maintenance;

import java.util.EnumSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongPredicate;
import org.cffs.api.Feature;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Requester;
import org.jspecify.annotations.Nullable;

/** Changes the settings of a file system. A crash leaves all of the old ones, or all of the new. */
public final class Tuner {
  /**
   * What to change; null leaves a setting as it is.
   *
   * @param features whether each of these is to be on
   */
  public record Settings(
      @Nullable String label,
      @Nullable UUID uuid,
      @Nullable Integer reservePercent,
      Map<Feature, Boolean> features) {
    private Superblock applyTo(Superblock old) {
      Superblock tuned = label == null ? old : old.withLabel(label);
      tuned = uuid == null ? tuned : tuned.withUuid(uuid);
      tuned = reservePercent == null ? tuned : tuned.withReserve(reservePercent);
      Set<Feature> wanted = EnumSet.allOf(Feature.class);
      wanted.removeIf(feature -> !features.getOrDefault(feature, old.has(feature)));
      return tuned.withFeatures(wanted);
    }
  }

  private static final Set<Feature> FIXED = Set.of(Feature.EMBED, Feature.FRAG);

  private final Superblock superblock;
  private final SuperblockChanges changes;
  private final RequestRunner requests;
  private final InodeScan scan;
  private final SmallFiles small;

  public Tuner(
      Superblock superblock,
      SuperblockChanges changes,
      RequestRunner requests,
      InodeScan scan,
      SmallFiles small) {
    this.superblock = superblock;
    this.changes = changes;
    this.requests = requests;
    this.scan = scan;
    this.small = small;
  }

  public int reservePercent() {
    return superblock.reservePercent();
  }

  /**
   * Settings that cannot be had give an IllegalArgumentException, worded for a user, and change
   * nothing. Turning a feature off first rewrites the inodes that use it.
   *
   * @param alone whether nobody else uses the file system, which turning a feature off requires
   * @param progress is told how many inodes are done, and stops the work by answering false
   * @return false if it was stopped, with the settings as they were
   */
  public boolean tune(Settings settings, boolean alone, LongPredicate progress) {
    Set<Feature> dropped = EnumSet.noneOf(Feature.class);
    settings.features.forEach(
        (feature, on) -> {
          if (on != superblock.has(feature)) {
            requireChangeable(feature, on || alone);
            if (!on) {
              dropped.add(feature);
            }
          }
        });
    // This refuses what is out of range, before any file is rewritten.
    settings.applyTo(superblock);
    if (!dropped.isEmpty() && !stopUsing(dropped, progress)) {
      return false;
    }
    changes.replace(settings::applyTo);
    return true;
  }

  private static void requireChangeable(Feature feature, boolean possibleNow) {
    String name = feature.name().toLowerCase(Locale.ROOT);
    if (FIXED.contains(feature)) {
      throw new IllegalArgumentException(
          name
              + " is chosen when formatting; copy the files to a new file system, made with mkfs.cffs -O");
    }
    if (!possibleNow) {
      throw new IllegalArgumentException(
          name + " cannot be turned off while mounted; unmount it first");
    }
  }

  private boolean stopUsing(Set<Feature> features, LongPredicate progress) {
    changes.commit();
    AtomicLong done = new AtomicLong();
    return scan.run(
        number -> {
          requests.perform(Requester.ROOT, () -> stopUsing(features, scan.find(number)));
          return progress.test(done.incrementAndGet());
        });
  }

  private void stopUsing(Set<Feature> features, @Nullable Inode inode) {
    if (inode == null) {
      return;
    }
    for (InodeFlag flag : inode.flags()) {
      if (features.contains(flag.feature())) {
        inode.set(flag, false);
      }
    }
    if (features.contains(Feature.IMMEDIATE)
        && inode.storage() == Layout.Storage.IMMEDIATE
        && inode.size() > 0) {
      requests.holdBackWriter();
      small.redirty(inode);
    }
  }
}
