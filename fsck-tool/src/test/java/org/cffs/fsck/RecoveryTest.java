package org.cffs.fsck;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FormatOptions;
import org.cffs.fsck.problem.Finding;
import org.cffs.fsck.problem.Problem;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.BlockKind;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Summary;
import org.cffs.internal.format.Tables;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What survives damage, and what must not come back. */
class RecoveryTest {
  private final Map<String, String> before = Sample.USUAL.files();
  private SparseImage disk = Sample.USUAL.clean();
  private List<Finding> found = List.of();

  private Map<String, String> repairAfter(Consumer<Surgeon> damage) throws IOException {
    found = Fsck.repair(Surgeon.operate(disk, damage).device());
    assertThat(Fsck.check(disk.device())).isEmpty();
    return PathView.list(disk);
  }

  private List<String> places(Problem problem) {
    return found.stream().filter(one -> one.problem() == problem).map(Finding::where).toList();
  }

  private static String lostAndFound(String description) {
    return "/lost+found/" + description.substring(0, description.indexOf(' '));
  }

  private static Map<String, String> below(Map<String, String> files, String directory) {
    Map<String, String> inside = new TreeMap<>();
    files.forEach(
        (path, file) -> {
          if (path.startsWith(directory + "/")) {
            inside.put(path.substring(directory.length()), file);
          }
        });
    return inside;
  }

  @ParameterizedTest
  @EnumSource(names = {"USUAL", "NO_FEATURES"})
  void destroyingAnyOneBlockLosesOnlyTheInodesThatLieInItOrNeedIt(Sample sample)
      throws IOException {
    Map<String, String> files = sample.files();
    Surgeon intact = Surgeon.of(sample.clean());
    Set<String> kindsSeen = new HashSet<>();
    for (Block block : intact.blocks()) {
      if (!kindsSeen.add(block.getInt(0) + " " + block.owner())) {
        continue;
      }
      disk = sample.clean();
      Set<String> expected = new HashSet<>(files.values());
      for (long victim : victims(intact, block, files.keySet())) {
        expected.removeIf(file -> file.startsWith("#" + victim + " "));
      }

      Map<String, String> after = repairAfter(surgeon -> surgeon.destroy(block));

      assertThat(found).isNotEmpty();
      assertThat(new HashSet<>(after.values())).as("%s", found).containsAll(expected);
    }
  }

  private static Set<Long> victims(Surgeon surgeon, Block block, Set<String> paths) {
    Set<Long> numbers = new HashSet<>();
    if (block.is(BlockKind.DIRECTORY)) {
      surgeon.records(block).entries().stream()
          .filter(DirectoryEntry::isEmbedded)
          .forEach(entry -> numbers.add(entry.inode().number()));
    } else if (block.is(BlockKind.EXTERNAL)) {
      for (int slot = 0; slot < Tables.perBlock(block.size(), Inode.BYTES); slot++) {
        numbers.add(Tables.externalSlot(block, slot).number());
      }
    } else if (block.is(BlockKind.EXTENT_NODE) && block.owner() == surgeon.number("/big/sparse")) {
      numbers.add(block.owner());
    } else if (block.is(BlockKind.ATTRIBUTES)) {
      paths.stream()
          .filter(path -> !path.startsWith("/wide/") && surgeon.inode(path).attributes() != 0)
          .forEach(path -> numbers.add(surgeon.number(path)));
    }
    return numbers;
  }

  @Test
  void whatLiesBelowADestroyedDirectoryBlockKeepsItsNamesUnderLostAndFound() throws IOException {
    Map<String, String> after = repairAfter(s -> s.destroy(s.block(BlockKind.DIRECTORY, "/a")));

    assertThat(below(after, lostAndFound(before.get("/a/b")))).isEqualTo(below(before, "/a/b"));
    assertThat(places(Problem.DISCONNECTED)).hasSize(1);
    assertThat(places(Problem.DIRECTORY_BLOCK)).singleElement().asString().startsWith("/a (");
    assertThat(places(Problem.FILE_LOST)).hasSize(3).allMatch(at -> at.startsWith("/a/<inode "));
  }

  @Test
  void aDamagedSectorLosesOnlyItsInodesAndTheirNamesAreToldIfTheySurvive() throws IOException {
    Map<String, String> after =
        repairAfter(
            s -> {
              Inode inode = s.inode("/a/small");
              s.disk.zero(inode.block().address() + inode.offset(), 64);
            });

    assertThat(places(Problem.FILE_LOST)).containsExactly("/a/small");
    assertThat(after)
        .containsEntry(lostAndFound(before.get("/a/tiny")) + "-tiny", before.get("/a/tiny"));
    assertThat(after).containsEntry(lostAndFound(before.get("/a/b")) + "-b", before.get("/a/b"));
  }

  @Test
  void treesAreFoundWhenTheRootTheLocatorAndBothAnchorsAreAllGone() throws IOException {
    Map<String, String> after =
        repairAfter(
            s -> {
              s.destroy(s.block(BlockKind.DIRECTORY, ""));
              s.blocks(BlockKind.LOCATOR).forEach(s::destroy);
              s.blocks(BlockKind.ANCHOR).forEach(s::destroy);
            });

    for (String top : List.of("/a", "/etc", "/wide", "/big")) {
      assertThat(below(after, lostAndFound(before.get(top)))).isEqualTo(below(before, top));
    }
  }

  @Test
  void aSecondRepairAddsToLostAndFoundAndAFileOfThatNameIsLeftAlone() throws IOException {
    PathView.use(disk, tree -> tree.put("/lost+found", 5));
    repairAfter(s -> s.remove("/big"));
    Map<String, String> after = repairAfter(s -> s.remove("/wide"));

    assertThat(below(after, "/lost+found.1").values())
        .containsAll(below(before, "/big").values())
        .containsAll(below(before, "/wide").values());
    assertThat(after).doesNotContainKey("/lost+found.2");
  }

  @Test
  void aCycleThatHangsFromNothingIsOpened() throws IOException {
    Map<String, String> after =
        repairAfter(
            s -> {
              DirectoryEntry back = s.insert("/a/b/c", "back");
              Inode top = back.embed(s.inode("/a"));
              top.setParent(back.directory());
              s.locatorEntry(top.number()).set(back.directory(), back.position(), top.generation());
              s.remove("/a");
            });

    assertThat(places(Problem.DIRECTORY_LOOP)).hasSize(1);
    assertThat(after.values()).contains(before.get("/a/small"), before.get("/a/b/c/d/small"));
  }

  @Test
  void deletedDirectoriesStayDeletedEvenIfTheLocatorIsStaleOrGone() throws IOException {
    List<Block> stalePages = Surgeon.of(disk).blocks(BlockKind.LOCATOR);
    PathView.use(
        disk,
        tree -> {
          tree.unlink("/a/b/c/d/small");
          tree.unlink("/a/b/c/d/tiny");
          tree.fs().removeDirectory(tree.inode("/a/b/c"), PathView.bytes("d"));
        });
    SparseImage deleted = disk;
    List<Consumer<Surgeon>> damages =
        List.of(
            s -> s.blocks(BlockKind.LOCATOR).forEach(s::destroy),
            s -> s.disk.put(stalePages.get(0).address(), stalePages.get(0).bytes()),
            s -> s.blocks(BlockKind.ANCHOR).forEach(s::destroy));
    for (Consumer<Surgeon> damage : damages) {
      disk = deleted.copy();
      Map<String, String> after =
          repairAfter(damage.andThen(s -> s.destroy(s.block(BlockKind.DIRECTORY, "/a/b/c"))));

      assertThat(after.values())
          .doesNotContain(before.get("/a/b/c/d/small"), before.get("/a/b/c/d/tiny"));
    }
  }

  @Test
  void anImageStoredAsAFileNeverComesToLifeEvenWithTheSameSeed() throws IOException {
    disk = Sample.format(96 << 20, new FormatOptions());
    SparseImage inner = Sample.USUAL.clean();
    assertThat(Surgeon.of(inner).superblock.seed()).isEqualTo(Surgeon.of(disk).superblock.seed());
    PathView.use(
        disk,
        tree -> {
          tree.mkdir("/images");
          long file = tree.put("/images/inner", 0);
          tree.fs().allocate(Caller.ROOT, file, Allocation.ALLOCATE, 0, 1 << 20);
          for (long page : inner.writtenPages()) {
            tree.fs().write(Caller.ROOT, file, page, ByteBuffer.wrap(inner.get(page, 4096)));
          }
        });

    Map<String, String> after =
        repairAfter(
            s -> {
              s.destroy(s.block(BlockKind.DIRECTORY, "/images"));
              s.blocks(BlockKind.LOCATOR).forEach(s::destroy);
              s.blocks(BlockKind.ANCHOR).forEach(s::destroy);
            });

    assertThat(after).containsOnlyKeys("/images");
  }

  @Test
  void aCrossLinkNamesBothFilesAndShowsNeitherMetadataNorASmallFile() throws IOException {

    Map<String, String> after =
        repairAfter(s -> Damage.aim(s, "/big/one", s.dataAddress("/a/small") & -4096));

    assertThat(places(Problem.CROSS_LINK)).contains("/big/one", "/a/small");
    before.remove("/big/one");
    assertThat(after).containsAllEntriesOf(before);
    PathView tree = PathView.open(disk, true);
    String shown = Arrays.toString(tree.read(tree.inode("/big/one")));
    assertThat(shown)
        .doesNotContain(Arrays.toString(PathView.noise("/a/small", 16)).substring(1, 40));
    assertThat(shown).doesNotContain("67, 70, 100, 105");
  }

  @Test
  void aFileThatFailsItsChecksumIsNamedAndLeftAloneUntilSalvaged() throws IOException {
    Surgeon.operate(disk, s -> s.disk.flip(s.dataAddress("/etc/far") + 5));
    SparseImage damaged = disk.copy();

    assertThat(Fsck.repair(disk.device())).singleElement().asString().endsWith("/far");
    assertThat(disk.isUntouchedCopyOf(damaged)).isTrue();

    Fsck.repairAndSalvage(disk.device());
    assertThat(PathView.list(disk)).doesNotContainKeys("/etc/far", "/a/b/c/far");
    byte[] expected = PathView.noise("/etc/far", 1200);
    expected[5] ^= 1;
    PathView tree = PathView.open(disk, true);
    assertThat(tree.read(tree.inode(lostAndFound(before.get("/etc/far")) + "-far")))
        .isEqualTo(expected);
  }

  @Test
  void commitsAfterADamagedOneAreKept() throws IOException {
    Map<String, String> committed = PathView.list(Sample.USUAL.crashed());
    Surgeon intact = Surgeon.of(Sample.USUAL.crashed());
    assertThat(intact.records()).hasSize(4);
    for (long address :
        List.of(
            intact.geometry.journalAddress(), intact.records().get(0), intact.records().get(1))) {
      disk = Sample.USUAL.crashed();

      assertThat(repairAfter(s -> s.disk.zero(address, 4096))).isEqualTo(committed);
      assertThat(places(Problem.JOURNAL)).hasSize(1);
    }
  }

  @Test
  void whatATornCommitLeftInTheJournalIsNotTakenForNewer() throws IOException {
    disk = Sample.USUAL.crashed();
    Map<String, String> committed = PathView.list(disk);

    Map<String, String> after =
        repairAfter(
            s -> {
              long first = s.records().get(0);
              Block old = s.block(BlockKind.DIRECTORY, "/etc");
              long commit = s.raw(first).commit();
              s.disk.put(
                  s.records().get(3) + 4096,
                  old.sealed(s.superblock.seed(), old.address(), commit));
              s.disk.zero(first, 4096);
            });

    assertThat(after).isEqualTo(committed);
  }

  @Test
  void aGrownFileSystemKeepsItsSizeWhenItsSuperblockIsRestored() throws IOException {
    disk = Sample.format(8L << 40, new FormatOptions().sizeBytes(20 << 20));
    byte[] lagging = disk.get(4 << 20, 512);
    Cffs.grow(disk.device(), 8L << 40);
    disk.put(4 << 20, lagging);
    assertThat(Fsck.check(disk.device())).isEmpty();

    repairAfter(s -> s.disk.zero(0, 512));

    assertThat(Surgeon.of(disk).geometry.sizeBytes()).isEqualTo(8L << 40);
  }

  /** The last cylinder group has maps for all that it could grow to. */
  @Test
  void whatLiesPastTheEndIsRepairedTooSoThatGrowingIsSafe() throws IOException {
    List<Consumer<Surgeon>> damages =
        List.of(
            s -> s.blocks(BlockKind.FREE_MAP).forEach(s::destroy),
            s -> Summary.of(s.block(BlockKind.SUMMARY), 1).setInitialised(),
            s -> s.anchors(anchor -> anchor.setHasSummary(1, true)));
    for (Consumer<Surgeon> damage : damages) {
      disk = Sample.format(40L << 30, new FormatOptions().sizeBytes(20 << 20));
      PathView.use(disk, tree -> tree.put("/file", 3000));
      assertThat(repairAfter(damage)).containsOnlyKeys("/file");

      Cffs.grow(disk.device(), disk.sizeBytes());

      assertThat(Fsck.check(disk.device())).isEmpty();
    }
  }
}
