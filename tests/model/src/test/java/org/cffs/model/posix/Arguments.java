package org.cffs.model.posix;

import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import org.cffs.api.Caller;
import org.cffs.api.Timestamp;

/** Draws arguments that are mostly valid for the model's state, and often near a boundary. */
final class Arguments {
  private static final List<String> NAMES =
      List.of("a", "b", "c", "d", "e", "A", "\u00ff\u00fe\n", "...", "n".repeat(255));
  private static final List<Integer> EDGES =
      List.of(0, 64, 128, 512, 1024, 4096, 8192, 16 << 10, 60 << 10, 64 << 10, 128 << 10);

  private final Random random;
  private final Model model;
  private final Mix mix;

  Arguments(Random random, Model model, Mix mix) {
    this.random = random;
    this.model = model;
    this.mix = mix;
  }

  boolean oneIn(int chances) {
    return random.nextInt(chances) == 0;
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  Caller caller() {
    return oneIn(4) ? Caller.ROOT : new Caller(id(), id(), 1 + random.nextInt(3));
  }

  int id() {
    return oneOf(List.of(1000, 1000, 1001, -2));
  }

  /** An inode that passes the test, or seldom any inode, or one that is not in use. */
  long inode(Predicate<ModelInode> wanted) {
    if (oneIn(200)) {
      return CallGenerator.UNUSED_INODE;
    }
    return oneIn(40) ? exactly(node -> true) : exactly(wanted);
  }

  /** An inode that passes the test, or else the root. */
  long exactly(Predicate<ModelInode> wanted) {
    List<ModelInode> nodes = model.nodes.values().stream().filter(wanted).toList();
    return nodes.isEmpty() ? model.root : oneOf(nodes).inode;
  }

  long file() {
    return inode(ModelInode::isRegular);
  }

  long directory() {
    return mix == Mix.LARGE_DIRECTORY && !oneIn(8) ? model.root : inode(ModelInode::isDirectory);
  }

  String newName() {
    if (oneIn(100)) {
      return "n".repeat(256);
    }
    if (mix == Mix.LARGE_DIRECTORY || mix == Mix.MOVES || oneIn(4)) {
      return random.nextInt(100_000) + "x".repeat(random.nextInt(mix == Mix.MOVES ? 8 : 250));
    }
    return oneOf(NAMES);
  }

  String oldName(long directory) {
    ModelInode node = model.nodes.get(directory);
    boolean none = node == null || node.entries.isEmpty() || oneIn(20);
    return none ? newName() : oneOf(List.copyOf(node.entries.keySet()));
  }

  /** From 1 byte to 128 KiB, up to which a write is atomic. */
  int lengthBytes() {
    if (mix == Mix.FULL && !oneIn(4)) {
      return 128 << 10;
    }
    boolean brief = mix == Mix.SPARSE || (mix == Mix.MOVES && !oneIn(10));
    int length = oneIn(4) ? edge() : random.nextInt(1 << random.nextInt(4, 18));
    return Math.max(1, Math.min(length, brief ? 1 + length % 6000 : 128 << 10));
  }

  long offsetBytes(long inode) {
    ModelInode node = model.nodes.get(inode);
    long size = node == null ? 0 : node.sizeBytes;
    if (mix == Mix.SPARSE && !oneIn(10)) {
      return random.nextInt(4000) * (128L << 10) + (oneIn(2) ? 0 : random.nextInt(8192));
    }
    if (mix == Mix.FULL && !oneIn(3)) {
      return Math.min(size, 1L << 40);
    }
    return switch (random.nextInt(10)) {
      case 0, 1 -> 0;
      case 2, 3 -> Math.min(size, 1L << 40);
      case 4 -> edge();
      case 5 -> oneIn(10) ? far() : random.nextInt(mix == Mix.MOVES ? 9000 : 300_000);
      case 6 -> node == null ? 0 : nearData(node);
      default -> random.nextLong(Math.min(size, 2 << 20) + 1);
    };
  }

  private long nearData(ModelInode node) {
    List<Long> pages = List.copyOf(node.content.pageNumbers());
    return pages.isEmpty() ? 0 : oneOf(pages) * SparseBytes.PAGE_BYTES + random.nextInt(2) * 100;
  }

  private int edge() {
    return Math.max(0, oneOf(EDGES) + (oneIn(2) ? 0 : random.nextInt(-1, 2)));
  }

  private long far() {
    return (1L << oneOf(List.of(26, 31, 32, 44, 59))) - random.nextInt(5000);
  }

  int permissions() {
    return random.nextInt(oneIn(3) ? 1 << 12 : 1 << 9);
  }

  Timestamp time() {
    long seconds =
        oneOf(List.of(-1L, 0L, 1L << 32, Long.MIN_VALUE, Long.MAX_VALUE, model.now.seconds() + 9));
    return new Timestamp(seconds, random.nextInt(1_000_000_000));
  }

  String attributeName() {
    if (oneIn(30)) {
      return oneOf(List.of("other.a", "user." + "n".repeat(251)));
    }
    return oneOf(
        List.of(
            "user.a", "user.\u00ff", "user." + "n".repeat(250), "trusted.a", DataRules.CAPABILITY));
  }

  String attributeValue() {
    int length = oneIn(50) ? 65_537 : oneOf(List.of(0, 20, 20, 20, 300, 1500, 3900, 5000));
    return Bytes.text(Bytes.random(random.nextInt(3), length));
  }
}
