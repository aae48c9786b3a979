package org.cffs.model;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.control.request.Context;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.ImportTree;
import org.cffs.control.request.RemoveTree;
import org.cffs.control.request.RequestException;
import org.cffs.control.request.Watcher;
import org.cffs.control.tree.Metadata;
import org.cffs.control.tree.Sweeper;
import org.cffs.control.tree.TreeEncoder;
import org.cffs.control.tree.TreeEraser;
import org.cffs.model.posix.Bytes;
import org.cffs.model.posix.Oracle;
import org.cffs.testing.MemoryDevice;
import org.cffs.testing.PowerCuts;
import org.cffs.testing.SparseImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Whatever ends an import or a removal, the tree is there whole or not at all, and no space leaks.
 */
class WholeTreeCrashTest {
  private static final List<TestGeometry> GEOMETRIES =
      List.of(TestGeometry.SMALLEST, TestGeometry.NO_FEATURES, TestGeometry.LARGE_SECTORS);
  private static final int STEPS_PER_COMMIT = 25;
  private static final ImportTree IMPORT =
      new ImportTree(Bytes.of("old"), Bytes.of("new"), true, false);

  static LongStream seeds() {
    return Effort.seeds(2);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aPowerCutLeavesAllOfATreeOrNoneOfIt(long seed) throws IOException {
    MemoryDevice device = withOldTree(GEOMETRIES.get((int) (seed % GEOMETRIES.size())).format());
    byte[] tree = encode(new Random(seed), 3);
    checkCuts(device, seed, true, fs -> run(fs, IMPORT, tree, committingOften(fs)));
    RemoveTree removal = new RemoveTree(Bytes.of("old"), Bytes.of("new"), true);
    checkCuts(device, seed, false, fs -> run(fs, removal, new byte[0], committingOften(fs)));
  }

  @Test
  void anImportThatIsStoppedOrGivenADamagedStreamChangesNothingElse() throws IOException {
    byte[] whole = encode(new Random(1), 1);
    MemoryDevice device = withOldTree(TestGeometry.SMALLEST.format());
    Random random = new Random(2);
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      Map<String, String> before = describe(fs);
      int[] steps = {10};
      assertThatThrownBy(() -> run(fs, IMPORT, whole, (done, total) -> --steps[0] > 0))
          .hasMessageEndingWith("interrupted; nothing was imported");
      for (int round = 0; round < 200; round++) {
        byte[] damaged = whole.clone();
        int at;
        do {
          at = random.nextInt(whole.length);
        } while (whole[at] == 'x');
        damaged[at] = (byte) random.nextInt();
        try {
          run(fs, IMPORT, damaged, Watcher.NONE);
          run(fs, new RemoveTree(Bytes.of("old"), Bytes.of("new"), true), damaged, Watcher.NONE);
        } catch (RequestException refused) {
          assertThat(refused).hasMessageEndingWith("nothing was imported");
        }
        assertThat(describe(fs)).as("round %d", round).isEqualTo(before);
        assertThat(TreeEraser.stagingOf(fs).find()).isZero();
      }
    }
    Checker.assertClean(device);
  }

  @Test
  void aTreeCanBeRemovedFromAFullDisk() throws IOException {
    MemoryDevice device = withOldTree(TestGeometry.SMALLEST.format());
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      assertThatThrownBy(
              () -> {
                for (int n = 0; ; n++) {
                  int mode = FileType.REGULAR.bits();
                  long file =
                      fs.create(Caller.ROOT, FileSystem.ROOT, Bytes.of("f" + n), mode, 0, 0)
                          .inode();
                  fs.write(Caller.ROOT, file, 0, ByteBuffer.allocate(n < 10 ? 1 << 20 : 4000));
                }
              })
          .isInstanceOf(FsException.class)
          .hasMessageContaining("no space");
      run(fs, new RemoveTree(new byte[0], Bytes.of("old"), true), new byte[0], Watcher.NONE);
      assertThat(fs.lookup(FileSystem.ROOT, Bytes.of("old"))).isNull();
    }
    Checker.assertClean(device);
  }

  private static void checkCuts(
      MemoryDevice device, long seed, boolean durable, Consumer<FileSystem> work) {
    Map<String, String> before;
    Map<String, String> after;
    int returned;
    SparseImage start = device.record();
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      before = describe(fs);
      work.accept(fs);
      returned = device.logLength();
      after = describe(fs);
    }
    assertThat(after).isNotEqualTo(before);
    Set<Long> withLeftovers = new HashSet<>();
    new PowerCuts(seed, 2)
        .forEach(
            start,
            device.log(),
            cut -> {
              MemoryDevice crashed = new MemoryDevice(cut.image().copy(), device.sectorBytes());
              Checker.assertClean(crashed);
              try (FileSystem fs = Cffs.open(crashed, MountSettings.PLAIN.options())) {
                assertThat(describe(fs))
                    .as(cut.description())
                    .isIn(
                        durable && cut.position() >= returned
                            ? List.of(after)
                            : List.of(before, after));
                if (TreeEraser.stagingOf(fs).find() != 0) {
                  withLeftovers.add(cut.image().fingerprint());
                }
                Sweeper sweeper = new Sweeper(fs);
                sweeper.start();
                sweeper.await(0);
                Oracle.survey(fs); // Checks that the visible files account for all that is in use.
              }
              Checker.assertClean(crashed);
            });
    assertThat(withLeftovers).as("crashes in the middle of the work").hasSizeGreaterThan(2);
  }

  private static MemoryDevice withOldTree(MemoryDevice device) throws IOException {
    try (FileSystem fs = Cffs.open(device, MountSettings.PLAIN.options())) {
      ImportTree old = new ImportTree(new byte[0], Bytes.of("old"), true, false);
      run(fs, old, encode(new Random(0), 1), Watcher.NONE);
    }
    return device;
  }

  private static Watcher committingOften(FileSystem fs) {
    int[] steps = {0};
    return (done, total) -> {
      if (++steps[0] % STEPS_PER_COMMIT == 0) {
        fs.sync();
      }
      return true;
    };
  }

  private static void run(FileSystem fs, ControlRequest<?> request, byte[] input, Watcher watcher) {
    request.run(
        Context.ofImage(
            fs, 0, watcher, new ByteArrayInputStream(input), OutputStream.nullOutputStream()));
  }

  private static byte[] encode(Random random, int depth) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    encodeDirectory(new TreeEncoder(bytes), random, depth);
    return bytes.toByteArray();
  }

  /** Each directory also has a name for the first file of the whole tree. */
  private static void encodeDirectory(TreeEncoder out, Random random, int depth)
      throws IOException {
    for (int file = 0; file < 4; file++) {
      byte[] data = new byte[List.of(20, 3000, 9000, 70_000).get(random.nextInt(4))];
      Arrays.fill(data, (byte) 'x');
      long holeBytes = random.nextInt(4) == 0 ? 200_000 : 0;
      out.regular(Bytes.of("file" + file), file == 0);
      out.size(holeBytes + data.length, holeBytes > 0);
      out.data(holeBytes, data, data.length);
      out.endContent();
      out.metadata(metadata(random));
    }
    out.link(Bytes.of("link"), 0);
    for (int child = 0; depth > 0 && child < 2; child++) {
      out.subdirectory(Bytes.of("directory" + child));
    }
    for (int child = 0; depth > 0 && child < 2; child++) {
      out.enter(Bytes.of("directory" + child));
      encodeDirectory(out, random, depth - 1);
    }
    out.leave(metadata(random));
  }

  private static Metadata metadata(Random random) {
    NavigableMap<byte[], byte[]> attributes = Metadata.byName();
    if (random.nextInt(3) == 0) {
      attributes.put(Bytes.of("user.a"), new byte[random.nextInt(3)]);
    }
    Timestamp time = Timestamp.of(Oracle.START);
    return new Metadata(random.nextInt(010000), random.nextInt(3), 0, time, time, attributes);
  }

  /** Each visible path with its mode, owner, attributes, size and content. */
  private static Map<String, String> describe(FileSystem fs) {
    Map<String, String> files = new TreeMap<>();
    describeBelow(fs, FileSystem.ROOT, "", files);
    return files;
  }

  private static void describeBelow(
      FileSystem fs, long directory, String path, Map<String, String> files) {
    for (Entry entry : fs.list(directory, 0, 1000)) {
      Stat stat = entry.stat();
      String name = path + "/" + new String(entry.name(), ISO_8859_1);
      ByteBuffer content =
          ByteBuffer.allocate(stat.type() == FileType.REGULAR ? (int) stat.sizeBytes() : 0);
      if (stat.type() == FileType.DIRECTORY) {
        describeBelow(fs, stat.inode(), name, files);
      } else {
        fs.read(stat.inode(), 0, content);
      }
      int attributes = fs.attributes().list(stat.inode()).size();
      files.put(
          name,
          List.of(stat.mode(), stat.links(), stat.uid(), attributes, content.flip().hashCode())
              .toString());
    }
  }
}
