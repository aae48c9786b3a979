package org.cffs.admin.place;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.cffs.admin.session.RawPath;
import org.cffs.admin.session.VolumeSession;
import org.cffs.api.Layout.Placement;
import org.cffs.cli.Errors;
import org.cffs.control.request.Place;
import org.cffs.control.request.Watcher;
import org.jspecify.annotations.Nullable;

/** Sends paths to be placed, in requests that keep under the daemon's limit, and sums up. */
public final class Placing {
  private static final int MAX_REQUEST_BYTES = 1 << 20;
  private static final int OVERHEAD_BYTES_PER_PATH = 32;

  private final VolumeSession session;
  private final @Nullable Placement placement;
  private final Watcher watcher;
  private final BiConsumer<String, String> problems;
  private final List<RawPath> paths = new ArrayList<>();
  private final List<Place.Item> items = new ArrayList<>();
  private int requestBytes;
  private long placed;
  private long skipped;
  private boolean interrupted;

  /**
   * A null placement undoes the one that a file has. Each problem is reported with its path and its
   * cause.
   */
  public Placing(
      VolumeSession session,
      @Nullable Placement placement,
      Watcher watcher,
      BiConsumer<String, String> problems) {
    this.session = session;
    this.placement = placement;
    this.watcher = watcher;
    this.problems = problems;
  }

  public void add(RawPath path, boolean withTree) throws IOException {
    if (interrupted) {
      return;
    }
    byte[] inside;
    try {
      inside = session.inside(path);
    } catch (IOException e) {
      problems.accept(path.toString(), Errors.describe(e));
      skipped++;
      return;
    }
    paths.add(path);
    items.add(new Place.Item(inside, withTree));
    requestBytes += inside.length + OVERHEAD_BYTES_PER_PATH;
    if (requestBytes >= MAX_REQUEST_BYTES) {
      finish();
    }
  }

  /** Places what has been added since the last time. */
  public void finish() throws IOException {
    Place.Report report =
        session.ask(
            new Place(items, placement), (done, total) -> watcher.proceed(placed + done, 0));
    for (Place.Problem problem : report.problems()) {
      String below = problem.below().isEmpty() ? "" : "/" + problem.below();
      problems.accept(paths.get(problem.item()) + below, problem.cause());
    }
    placed += report.placed();
    skipped += report.skipped();
    interrupted |= report.interrupted();
    paths.clear();
    items.clear();
    requestBytes = 0;
  }

  public long placed() {
    return placed;
  }

  public long skipped() {
    return skipped;
  }

  public boolean interrupted() {
    return interrupted;
  }
}
