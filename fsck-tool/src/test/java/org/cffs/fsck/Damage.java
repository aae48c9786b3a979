package org.cffs.fsck;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FsException;
import org.cffs.api.InodeFlag;
import org.cffs.api.Quotas.Kind;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Extent;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.JournalRecord;
import org.cffs.internal.format.QuotaRecord;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.format.Tables;
import org.cffs.testing.SparseImage;

/**
 * A way to cause a problem in the usual sample.
 *
 * @param victims the only paths that a repair may change, move or lose, with what is below them
 */
record Damage(Consumer<Surgeon> cause, List<String> victims) {
  private static Damage harming(String victims, Consumer<Surgeon> cause) {
    return new Damage(cause, List.of(victims.split(" ")));
  }

  private static Damage harmless(Consumer<Surgeon> cause) {
    return new Damage(cause, List.of());
  }

  SparseImage image() {
    return Surgeon.operate(Sample.USUAL.clean(), cause);
  }

  /** The compiler sees to it that every problem has a case. */
  static Damage causing(Problem problem) {
    return switch (problem) {
      case SUPERBLOCK -> harmless(s -> s.disk.zero(0, 512));
      case SUPERBLOCK_COPY -> harmless(s -> s.disk.flip((4 << 20) + 100));
      case START_OVERWRITTEN ->
          harmless(s -> s.disk.zero(0, s.geometry.anchorAddresses().get(0) + 4096));
      case JOURNAL -> harmless(s -> s.disk.zero(s.geometry.journalAddress(), 4096));
      case JOURNAL_OVER_DATA -> harmless(Damage::journalOverData);
      case FUTURE_COMMIT -> harmless(Damage::dateAhead);
      case ANCHOR_COPY -> harmless(s -> s.destroy(s.block(BlockKind.ANCHOR)));
      case ANCHOR_LOST -> harmless(s -> s.blocks(BlockKind.ANCHOR).forEach(s::destroy));
      case TOTALS -> harmless(s -> s.anchors(anchor -> anchor.addFiles(-1_000_000)));
      case SUMMARY -> harmless(s -> Summary.of(s.block(BlockKind.SUMMARY), 0).addUsed(512, 1));
      case FREE_MAP -> harmless(s -> s.blocks(BlockKind.FREE_MAP).forEach(s::destroy));
      case LOCATOR -> harmless(s -> s.blocks(BlockKind.LOCATOR).forEach(s::destroy));
      case ORPHAN_TABLE -> harmless(s -> s.inode("/big/one").setTruncating(true));
      case QUOTA_USE -> harmless(Damage::miscountQuota);
      case QUOTA_TABLE -> harmless(s -> s.blocks(BlockKind.QUOTA).forEach(s::destroy));
      case EXTERNAL_TABLE, DANGLING_NAME ->
          harming("/etc/far /a/b/c/far", s -> s.destroy(s.block(BlockKind.EXTERNAL)));
      case DIRECTORY_BLOCK, FILE_LOST ->
          harming("/a", s -> s.destroy(s.block(BlockKind.DIRECTORY, "/a")));
      case DIRECTORY_INDEX -> harmless(s -> new Bucket(s.block(BlockKind.BUCKET)).remove(3));
      case DIRECTORY_TOTALS -> harmless(s -> s.inode("/a").directory().addSubdirectories(4));
      case BAD_ENTRY -> harming("/a/small", s -> rename(s, "/a", "small", "../x"));
      case DUPLICATE_NAME -> harming("/a/small /a/tiny", s -> rename(s, "/a", "small", "tiny"));
      case DUPLICATE_INODE -> harmless(s -> s.insert("", "stale").embed(s.inode("/a/b/small")));
      case DIRECTORY_LOOP -> harmless(s -> s.insert("/a/b/c", "loop").embed(s.inode("/a")));
      case LINK_COUNT -> harmless(s -> s.inode("/etc/far").countName(0, 0, -2));
      case NOT_EMBEDDED -> harming("/etc/far", s -> s.remove("/etc/far"));
      case INODE_FIELDS -> harmless(s -> s.inode("/a").setAttributes(1L << 50));
      case INODE_FLAGS -> harmless(s -> s.inode("/small").set(InodeFlag.IMMUTABLE, true));
      case INODE_UNUSABLE -> harming("/a/small", s -> s.inode("/a/small").setSize(1 << 20));
      case ALLOCATED_BYTES -> harmless(s -> s.inode("/big/one").addAllocated(4096));
      case EXTENT_TREE ->
          harming("/big/sparse", s -> s.destroy(s.block(BlockKind.EXTENT_NODE, "/big/sparse")));
      case PAST_END -> harming("/big/one", s -> s.inode("/big/one").setSize(70_000));
      case ATTRIBUTES ->
          harming("/a/empty", s -> s.disk.flip(s.inode("/a/empty").attributes() + 70));
      case ATTRIBUTE_COUNT -> harmless(s -> s.block(BlockKind.ATTRIBUTES).addCount(-1));
      case CROSS_LINK -> harming("/big/two", s -> aim(s, "/big/two", s.dataAddress("/big/one")));
      case NO_ROOM -> harming("/full /other /big/one", Damage::crossLinkWhenFull);
      case DISCONNECTED -> harming("/a/b", s -> s.remove("/a/b"));
      case RESCUED -> harming("/a", s -> s.disk.flip(s.entry("/a/b").block().address() + 4000));
      case CONTENT -> harming("/a/small", s -> s.disk.flip(s.dataAddress("/a/small") + 9));
    };
  }

  /** Points a file's first extent elsewhere. */
  static void aim(Surgeon s, String path, long address) {
    Extent old = s.inode(path).root().get(0);
    s.inode(path).root().set(0, new Extent(old.logical(), address, old.length(), false));
  }

  private static void rename(Surgeon s, String directory, String name, String newName) {
    DirectoryEntry old = s.entry(directory + "/" + name);
    s.insert(directory, newName).embed(old.inode());
    s.records(old.block()).remove(old);
  }

  private static void miscountQuota(Surgeon s) {
    long number = Tables.quotaRecord(Kind.USER, Sample.USER.uid());
    Block block = s.at(BlockKind.QUOTA, Tables.quotaBlock(s.geometry, number));
    block.putLong(Tables.offsetOf(block, QuotaRecord.BYTES, number), 5);
  }

  private static void dateAhead(Surgeon s) {
    Block block = s.block(BlockKind.DIRECTORY);
    s.disk.put(block.address(), block.sealed(s.superblock.seed(), block.address(), 1_000_000));
  }

  private static void journalOverData(Surgeon s) {
    long commit = s.raw(s.geometry.journalAddress()).commit();
    long address = s.records().get(0);
    byte[] image =
        s.block(BlockKind.DIRECTORY).sealed(s.superblock.seed(), s.dataAddress("/big/one"), commit);
    s.disk.put(
        address,
        new JournalRecord(List.of(image), List.of()).encode(s.superblock, address, commit));
    setState(s.disk, Superblock.IN_USE);
  }

  static void setState(SparseImage disk, int state) {
    try {
      Superblock.read(disk.device(), 0).withState(state).write(disk.device(), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Fills the file system, and has two files claim most of a cylinder group besides. */
  private static void crossLinkWhenFull(Surgeon before) {
    PathView.use(before.disk, Damage::fill);
    Surgeon.operate(
        before.disk,
        s -> {
          for (Inode other : List.of(s.inode("/other"), s.inode("/big/one"))) {
            other.root().reset(0);
            other.root().insert(0, new Extent(0, 33 << 20, 14 << 20, false));
            other.setSize(14 << 20);
          }
        });
  }

  static void fill(PathView tree) {
    tree.put("/other", 70_000);
    long full = tree.put("/full", 70_000);
    try {
      for (long at = 0; ; at += 1 << 16) {
        tree.fs().allocate(Caller.ROOT, full, Allocation.ALLOCATE, at, 1 << 16);
      }
    } catch (FsException noSpace) {
      tree.fs().sync();
    }
  }
}
