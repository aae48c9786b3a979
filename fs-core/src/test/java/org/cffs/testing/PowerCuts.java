package org.cffs.testing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/**
 * Makes the images that a power cut could leave of a log: all that was flushed, and any of the
 * sectors written since, in any order.
 */
public final class PowerCuts {
  private static final int SECTOR_BYTES = 512;

  /** A long request is torn into at most this many pieces, to bound the cost. */
  private static final int MAX_PIECES = 64;

  /**
   * One possible image.
   *
   * @param position the index in the log of the flush that never finished, or the log's length
   */
  public record Cut(SparseImage image, int position, String description) {}

  private final Random random;
  private final int samples;

  /**
   * Between each two flushes there will be up to {@code samples} cuts, besides that at the flush.
   */
  public PowerCuts(long seed, int samples) {
    this.random = new Random(seed);
    this.samples = samples;
  }

  public void forEach(SparseImage start, List<DeviceRequest> log, Consumer<Cut> action) {
    SparseImage durable = start.copy();
    int from = 0;
    for (int position = 0; position <= log.size(); position++) {
      if (position == log.size() || log.get(position).kind() == DeviceRequest.Kind.FLUSH) {
        List<DeviceRequest> pending = log.subList(from, position);
        action.accept(new Cut(durable.copy(), position, "lost all of " + pending));
        for (int i = 0; i < samples && !pending.isEmpty(); i++) {
          action.accept(sample(durable, pending, position));
        }
        pending.forEach(request -> request.applyTo(durable));
        from = position + 1;
      }
    }
    action.accept(new Cut(durable, log.size(), "lost nothing"));
  }

  /** Half of the cuts spoil only one request, since a random mix seldom completes a commit. */
  private Cut sample(SparseImage durable, List<DeviceRequest> pending, int position) {
    List<DeviceRequest> order = new ArrayList<>(pending);
    if (random.nextInt(4) == 0) {
      Collections.shuffle(order, random);
    }
    int victim = random.nextBoolean() ? random.nextInt(order.size()) : -1;
    SparseImage image = durable.copy();
    StringBuilder description = new StringBuilder();
    for (int i = 0; i < order.size(); i++) {
      DeviceRequest request = order.get(i);
      boolean kept = victim < 0 ? random.nextInt(3) == 0 : i != victim;
      if (kept) {
        request.applyTo(image);
        description.append(" kept ");
      } else if (random.nextBoolean()) {
        tear(request, image);
        description.append(" tore ");
      } else {
        description.append(" lost ");
      }
      description.append(request);
    }
    return new Cut(image, position, description.toString());
  }

  /** Keeps random pieces, or all but one sector. */
  private void tear(DeviceRequest request, SparseImage image) {
    long sectors = request.lengthBytes() / SECTOR_BYTES;
    if (sectors > 0 && random.nextInt(3) == 0) {
      long lostAt = random.nextLong(sectors) * SECTOR_BYTES;
      long after = lostAt + SECTOR_BYTES;
      request.applyPartTo(image, 0, lostAt);
      request.applyPartTo(image, after, request.lengthBytes() - after);
      return;
    }
    for (long done = 0; done < sectors; ) {
      long piece = Math.min(sectors - done, 1 + random.nextLong(1 + 2 * sectors / MAX_PIECES));
      if (random.nextBoolean()) {
        request.applyPartTo(image, done * SECTOR_BYTES, piece * SECTOR_BYTES);
      }
      done += piece;
    }
  }
}
