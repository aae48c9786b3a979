package org.cffs.fsck;

import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.IntSupplier;
import java.util.stream.LongStream;
import org.cffs.api.TargetException;
import org.cffs.fsck.Mutator.Part;
import org.cffs.fsck.problem.Finding;
import org.cffs.testing.SparseImage;
import org.slf4j.LoggerFactory;

/**
 * A Jazzer target. The engine must meet each damaged image with a refusal or errnos. Then fsck must
 * refuse it, or leave it such that a second run is clean and the engine finds nothing wrong.
 */
public final class ImageFuzzer {
  private static final Map<String, Integer> OUTCOMES = new ConcurrentSkipListMap<>();
  private static final Set<Long> IMAGES = ConcurrentHashMap.newKeySet();
  private static List<Part> parts = List.of(Part.values());

  private ImageFuzzer() {}

  /** Tries seeded random inputs, which is faster than being guided. Takes a seed and a count. */
  public static void main(String[] args) {
    fuzzerInitialize(Arrays.copyOfRange(args, 2, args.length));
    Runtime.getRuntime().addShutdownHook(new Thread(ImageFuzzer::fuzzerTearDown));
    long first = Long.parseLong(args[0]) << Integer.SIZE;
    LongStream.range(first, first + Long.parseLong(args[1]))
        .parallel()
        .forEach(ImageFuzzer::trySeed);
  }

  private static void trySeed(long seed) {
    byte[] input = new byte[16];
    new SplittableRandom(seed).nextBytes(input);
    try {
      assertTimeoutPreemptively(Duration.ofSeconds(30), () -> fuzzerTestOneInput(input));
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("with the input " + HexFormat.of().formatHex(input), e);
    }
  }

  /** Takes the parts to damage; none stands for all. */
  public static void fuzzerInitialize(String[] names) {
    ((Logger) LoggerFactory.getLogger("org.cffs")).setLevel(Level.OFF);
    if (names.length > 0) {
      parts = Arrays.stream(names).map(Part::valueOf).toList();
    }
    for (Sample sample : Sample.values()) {
      IMAGES.add(sample.clean().fingerprint());
      IMAGES.add(sample.crashed().fingerprint());
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    ByteBuffer rest = ByteBuffer.wrap(input);
    Random padding = new Random(Arrays.hashCode(input));
    IntSupplier bytes = () -> rest.hasRemaining() ? rest.get() & 0xff : padding.nextInt(256);
    Part part = parts.get(bytes.getAsInt() % parts.size());
    SparseImage damaged = Mutator.damage(part, bytes);
    if (IMAGES.add(damaged.fingerprint())) {
      OUTCOMES.merge(part + " " + judge(damaged), 1, Integer::sum);
    }
  }

  public static void fuzzerTearDown() {
    OUTCOMES.forEach((outcome, count) -> System.out.println(outcome + ": " + count));
    System.out.println("distinct images: " + OUTCOMES.values().stream().mapToInt(n -> n).sum());
  }

  private static String judge(SparseImage damaged) throws IOException {
    SparseImage disk = damaged.copy();
    Workout.run(disk, false);
    require(disk.isUntouchedCopyOf(damaged), "a read-only open wrote");
    Workout.run(damaged.copy(), true);
    List<Finding> found;
    try {
      found = Fsck.repairAndSalvage(disk.device());
    } catch (TargetException refusal) {
      require(disk.isUntouchedCopyOf(damaged), "fsck wrote, and then refused");

      return "refused";
    }
    requireClean(disk, "after repairing " + found);
    String error = Workout.run(disk, true);
    require(error.isEmpty(), "the engine says '" + error + "' after repairing " + found);
    requireClean(disk, "after the engine used what was repaired of " + found);
    return found.isEmpty() ? "harmless" : "repaired";
  }

  private static void requireClean(SparseImage disk, String when) throws IOException {
    List<Finding> left = Fsck.check(disk.device());
    require(left.isEmpty(), left + " " + when);
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
