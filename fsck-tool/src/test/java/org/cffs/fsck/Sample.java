package org.cffs.fsck;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Limits;
import org.cffs.internal.format.Acl;
import org.cffs.testing.SparseImage;

/** Small file systems that have every kind of block. */
enum Sample {
  USUAL(options -> options),
  NO_FEATURES(options -> options.features(Set.of())),
  LARGE_BLOCKS(
      options ->
          options
              .blockBytes(16 << 10)
              .fragmentBytes(2048)
              .features(Set.of(Feature.EMBED, Feature.FRAG)));

  static final Caller USER = new Caller(1000, 1000, 1);
  static final Limits LIMITS = new Limits(4 << 20, 8 << 20, 100, 200);
  static final int WIDE_FILES = 520;

  private final UnaryOperator<FormatOptions> options;
  private SparseImage clean;
  private SparseImage crashed;

  Sample(UnaryOperator<FormatOptions> options) {
    this.options = options;
  }

  private void build() {
    if (clean != null) {
      return;
    }
    clean = format(48 << 20, options.apply(new FormatOptions().cylinderGroupBytes(16 << 20)));
    PathView.use(clean, Sample::fill);
    crashed = clean.copy();
    // Tidying would add a commit of its own to the journal.
    OpenOptions untidied = PathView.options().defragment(false);
    crash(new PathView(Cffs.open(crashed.device(), untidied)));
  }

  static SparseImage format(long sizeBytes, FormatOptions options) {
    SparseImage disk = new SparseImage(sizeBytes);
    Cffs.format(
        disk.device(), options.random(new Random(1)).uuid(new UUID(1, 2)).clock(PathView.CLOCK));
    return disk;
  }

  SparseImage clean() {
    build();
    return clean.copy();
  }

  /** With three commits in its journal, and an orphan. */
  SparseImage crashed() {
    build();
    return crashed.copy();
  }

  Map<String, String> files() {
    return PathView.list(clean());
  }

  private static void fill(PathView tree) {
    FileSystem fs = tree.fs();
    tree.mkdir("/etc", "/wide", "/a", "/a/b", "/a/b/c", "/a/b/c/d", "/a/empty", "/big");
    for (String directory : new String[] {"", "/etc", "/a", "/a/b", "/a/b/c", "/a/b/c/d"}) {
      tree.put(directory + "/tiny", 20);
      tree.put(directory + "/small", 3000);
    }
    tree.put(USER, "/etc/owned", PathView.noise("owned", 700));
    tree.make(Caller.ROOT, "/etc/fifo", FileType.FIFO);
    fs.symlink(Caller.ROOT, tree.inode("/etc"), PathView.bytes("short"), PathView.bytes("small"));
    fs.symlink(
        Caller.ROOT, tree.inode("/etc"), PathView.bytes("long"), PathView.bytes("x/".repeat(100)));
    tree.put("/etc/twin", 900);
    tree.link("/etc/twin", "/etc/twin2");
    tree.put("/etc/far", 1200);
    tree.link("/etc/far", "/a/b/c/far");
    tree.setAttribute("/etc/small", "user.colour", PathView.bytes("green"));
    tree.setAttribute("/etc/tiny", "user.colour", PathView.bytes("green"));
    tree.setAttribute("/a/empty", Acl.DEFAULT, acl());
    tree.setAttribute("/a/empty", "trusted.x", new byte[0]);
    for (int i = 0; i < WIDE_FILES; i++) {
      tree.put("/wide/" + "n".repeat(i % 100 == 1 ? 250 : 1) + i, i % 100 == 0 ? 600 : 0);
    }
    tree.put("/big/one", 100_000);
    tree.put("/big/two", 120_000);
    long sparse = tree.put("/big/sparse", 70_000);
    for (int i = 3; i < 9; i++) {
      fs.write(Caller.ROOT, sparse, i * 40_000L, ByteBuffer.wrap(PathView.noise("part" + i, 100)));
    }
    fs.allocate(Caller.ROOT, sparse, Allocation.ALLOCATE_KEEP_SIZE, 1 << 20, 1 << 16);
    fs.quotas().setLimits(Kind.USER, USER.uid(), LIMITS);
  }

  private static byte[] acl() {
    ByteBuffer acl = ByteBuffer.allocate(44).order(ByteOrder.LITTLE_ENDIAN).putInt(2);
    for (int tag : new int[] {1, 2, 4, 16, 32}) {
      acl.putShort((short) tag).putShort((short) 5).putInt(tag == 2 ? 1000 : -1);
    }
    return acl.array();
  }

  private static void crash(PathView tree) {
    tree.mkdir("/first");
    tree.put("/first/file", 2000);
    tree.fs().sync();
    tree.put("/etc/second", 2000);
    tree.unlink("/a/b/c/d/small");
    tree.unlink("/a/b/c/d/tiny");
    tree.fs().sync();
    tree.put("/a/third", 2000);
    long orphan = tree.fs().createUnnamed(USER, FileSystem.ROOT, 0600, 0).inode();
    tree.fs().write(USER, orphan, 0, ByteBuffer.wrap(PathView.noise("orphan", 80_000)));
    tree.fs().sync();
  }
}
