package org.cffs.nio;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.nio.file.spi.FileSystemProvider;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.cffs.Cffs;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.InodeFlag;
import org.cffs.api.OpenOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opening, creating and closing images, and what the default file system has no counterpart for.
 */
class ProviderTest {
  private static final Map<String, Object> READ_ONLY = Map.of("readOnly", true);

  private final FileSystemProvider provider = new CffsFileSystemProvider();

  @TempDir Path temporary;
  private Path image;

  @BeforeEach
  void createImage() throws IOException {
    image = temporary.resolve("a b!/é.img");
    Files.createDirectory(image.getParent());
    try (FileSystem fs =
        FileSystems.newFileSystem(
            new ImageUri(image, new byte[] {'/'}).toUri(),
            Map.of("create", "true", "size", 32 << 20))) {
      Files.writeString(fs.getPath("f"), "kept");
    }
  }

  @Test
  void usesOnlyThePublicApi() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.cffs.internal..")
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("org.cffs.nio"));
  }

  @Test
  void aPathOrAUriFindsTheImageAndItsFiles() throws IOException {
    URI uri;
    try (FileSystem fs = FileSystems.newFileSystem(image)) {
      uri = fs.getPath("f").toUri();
      assertThat(uri.toString()).startsWith("cffs:///").endsWith("/a%20b%21/%C3%A9.img!/f");
      assertThat(Files.readString(Path.of(uri))).isEqualTo("kept");
      URI nested = URI.create(uri.toString().replace("cffs:", "cffs:file:"));
      assertThat(FileSystems.getFileSystem(nested)).isSameAs(fs);
    }
    assertThatThrownBy(() -> Path.of(uri)).isInstanceOf(FileSystemNotFoundException.class);
    assertThat(ImageUri.parse(URI.create("cffs:x.img")).image())
        .isEqualTo(Path.of("x.img").toAbsolutePath());
    assertThatThrownBy(() -> ImageUri.parse(URI.create("cffs://data/x.img")))
        .hasMessageContaining("host");
  }

  @Test
  void itStepsAsideForOtherFiles() throws IOException {
    Path zip = temporary.resolve("a.zip");
    Map<String, ?> create = Map.of("create", "true");
    assertThatThrownBy(() -> provider.newFileSystem(zip, create))
        .isInstanceOf(UnsupportedOperationException.class);
    FileSystems.newFileSystem(zip, create).close();
    for (Path other :
        List.of(
            zip, temporary, Files.createFile(temporary.resolve("empty")), Path.of("/dev/null"))) {
      assertThatThrownBy(() -> provider.newFileSystem(other, Map.of()))
          .isInstanceOf(UnsupportedOperationException.class);
    }
  }

  @Test
  void createFormatsOnlyWhatIsMissingOrEmpty() throws IOException {
    Map<String, ?> create = Map.of("create", true, "size", "16M");
    try (FileSystem fs = provider.newFileSystem(image, create)) {
      assertThat(fs.getPath("f")).hasContent("kept");
    }
    Path text = Files.writeString(temporary.resolve("text"), "precious");
    assertThatThrownBy(() -> TestImages.create(text)).isInstanceOf(FileSystemException.class);
    assertThat(text).hasContent("precious");
    Path empty = Files.createFile(temporary.resolve("empty"));
    FileSystems.newFileSystem(empty, create).close();
    assertThat(empty).hasSize(16 << 20);
    TestImages.assertClean(empty);
  }

  @Test
  void badOptionsAreNamedAndLeaveNoFile() {
    Path fresh = temporary.resolve("fresh");
    Map.<Map<String, ?>, String>of(
            Map.of("create", true), "size",
            Map.of("create", true, "size", "1M"), "16 MiB",
            Map.of("create", true, "size", "big"), "size",
            Map.of("create", true, "size", "999999999P"), "size",
            Map.of("create", "yes"), "create",
            Map.of("create", true, "readOnly", true), "readOnly",
            Map.of("create", true, "size", "16M", "cache", "1K"), "cache")
        .forEach(
            (options, word) -> {
              assertThatThrownBy(() -> provider.newFileSystem(TestImages.uri(fresh), options))
                  .isInstanceOf(IllegalArgumentException.class)
                  .hasMessageContaining(word);
              assertThat(fresh).doesNotExist();
            });
    assertThatThrownBy(() -> provider.newFileSystem(TestImages.uri(fresh), Map.of()))
        .isInstanceOf(NoSuchFileException.class);
  }

  @Test
  void aWriterIsAloneAndReadersShare() throws IOException {
    Path link = Files.createLink(temporary.resolve("link"), image);
    try (FileSystem writer = provider.newFileSystem(image, Map.of())) {
      assertThatThrownBy(() -> provider.newFileSystem(link, READ_ONLY))
          .hasMessageContaining("open in this program");
      assertThatThrownBy(() -> provider.newFileSystem(TestImages.uri(link), Map.of()))
          .isInstanceOf(FileSystemAlreadyExistsException.class);
    }
    try (FileSystem first = provider.newFileSystem(image, READ_ONLY);
        FileSystem second = provider.newFileSystem(link, READ_ONLY)) {
      assertThat(Files.mismatch(first.getPath("f"), second.getPath("f"))).isEqualTo(-1);
    }
  }

  @Test
  void aReadOnlyImageKeepsEveryByte() throws IOException {
    byte[] before = Files.readAllBytes(image);
    try (FileSystem fs = provider.newFileSystem(image, READ_ONLY)) {
      Path file = fs.getPath("f");
      assertThat(file).hasContent("kept");
      assertThat(Files.isWritable(file)).isFalse();
      assertThat(Files.getFileStore(file).isReadOnly()).isTrue();
      Files.createDirectories(fs.getPath("/"));
      for (Callable<?> change :
          List.<Callable<?>>of(
              () -> Files.writeString(file, "x"),
              () -> Files.deleteIfExists(file),
              () -> Files.createDirectory(fs.getPath("d")),
              () -> Files.move(file, fs.getPath("g")),
              () -> Files.setAttribute(file, "user:x", new byte[1]),
              () -> Files.setAttribute(file, "unix:mode", 0))) {
        assertThatThrownBy(change::call).isInstanceOf(ReadOnlyFileSystemException.class);
      }
    }
    assertThat(Arrays.equals(Files.readAllBytes(image), before)).isTrue();
  }

  @Test
  void closingEndsChannelsStreamsAndWatchersEvenWhenInterrupted() throws IOException {
    FileSystem fs = FileSystems.newFileSystem(image);
    FileChannel channel = FileChannel.open(fs.getPath("new"), CREATE, WRITE);
    AsynchronousFileChannel deleted =
        AsynchronousFileChannel.open(fs.getPath("f"), DELETE_ON_CLOSE);
    DirectoryStream<Path> stream = Files.newDirectoryStream(fs.getPath("/"));
    WatchService service = fs.newWatchService();
    channel.write(ByteBuffer.allocate(5));
    assertThatThrownBy(() -> channel.map(FileChannel.MapMode.READ_ONLY, 0, 1))
        .isInstanceOf(UnsupportedOperationException.class);
    Thread.currentThread().interrupt();
    fs.close();
    assertThat(Thread.interrupted()).isTrue();
    assertThat(List.of(fs.isOpen(), channel.isOpen(), deleted.isOpen())).containsOnly(false);
    assertThatThrownBy(stream::iterator).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(service::take).isInstanceOf(ClosedWatchServiceException.class);
    assertThatThrownBy(() -> Files.size(fs.getPath("new")))
        .isInstanceOf(ClosedFileSystemException.class);
    TestImages.assertClean(image);
    try (FileSystem again = FileSystems.newFileSystem(image)) {
      assertThat(again.getPath("new")).hasSize(5);
    }
  }

  @Test
  void aFullImageRefusesWritesLeavesNoHalfCopyAndRecovers() throws IOException {
    try (FileSystem fs = FileSystems.newFileSystem(image)) {
      Path large = fs.getPath("large");
      FileStore store = Files.getFileStore(fs.getPath("/"));
      long free = store.getUnallocatedSpace();
      assertThat(store.getUsableSpace()).isBetween(free / 2, free);
      assertThatThrownBy(() -> Files.write(large, new byte[40 << 20]))
          .hasMessage("No space left on device");
      assertThatThrownBy(() -> Files.copy(large, fs.getPath("copy")))
          .hasMessageEndingWith("No space left on device");
      assertThat(fs.getPath("copy")).doesNotExist();
      Files.delete(large);
      assertThat(store.getUnallocatedSpace()).isGreaterThan(free - (1 << 20));
    }
    TestImages.assertClean(image);
  }

  @Test
  void filesTravelBetweenImagesAndTheHostWithTheirHoles() throws IOException {
    try (FileSystem first = FileSystems.newFileSystem(image);
        FileSystem second = TestImages.create(temporary.resolve("second"))) {
      Path sparse = first.getPath("sparse");
      try (FileChannel channel = FileChannel.open(sparse, CREATE, WRITE)) {
        channel.write(UTF_8.encode("far"), 1L << 40);
      }
      Files.setAttribute(sparse, "user:tag", new byte[] {7});
      Path moved = second.getPath("moved");
      assertThatThrownBy(() -> Files.move(sparse, moved, ATOMIC_MOVE))
          .isInstanceOf(AtomicMoveNotSupportedException.class);
      assertThatThrownBy(() -> Files.createLink(moved, sparse))
          .hasMessageEndingWith("cross-device link");
      Files.move(sparse, moved);
      assertThat(sparse).doesNotExist();
      assertThat(Files.getAttribute(moved, "user:tag")).isEqualTo(new byte[] {7});
      try (FileChannel channel = FileChannel.open(moved)) {
        assertThat(Channels.newInputStream(channel.position(1L << 40))).hasContent("far");
      }
      Path out = Files.move(first.getPath("f"), temporary.resolve("out"));
      assertThat(Files.move(out, second.getPath("in"))).hasContent("kept");
    }
  }

  @Test
  void chattrFlagsAreHonouredWhenAFileIsOpened() throws IOException {
    try (Device device = Cffs.openDevice(image, 0, true);
        var core = Cffs.open(device, new OpenOptions())) {
      core.setFlags(
          Cffs.resolve(core, new byte[] {'f'}, true).inode(), Set.of(InodeFlag.APPEND_ONLY));
    }
    try (FileSystem fs = FileSystems.newFileSystem(image)) {
      Path file = fs.getPath("f");
      assertThatThrownBy(() -> FileChannel.open(file, WRITE))
          .hasMessage("f: Operation not permitted");
      assertThat(Files.writeString(file, "!", APPEND)).hasContent("kept!");
    }
  }

  @Test
  void tooManyEventsBecomeOneOverflow() throws IOException {
    try (FileSystem fs = FileSystems.newFileSystem(image)) {
      WatchKey key = fs.getPath("/").register(fs.newWatchService(), ENTRY_CREATE);
      for (int number = 0; number < 600; number++) {
        Files.createFile(fs.getPath("n" + number));
      }
      assertThat(key.pollEvents()).singleElement().matches(event -> event.kind() == OVERFLOW);
    }
  }

  @Test
  void anAccessListGrantsAndDenies() throws IOException {
    // user::rw-, user:7:r--, group::---, group:8:rw-, mask::rw-, other::r--
    String entries =
        "0100060000000000 0200040007000000 0400000000000000 0800060008000000 1000060000000000 2000040000000000";
    try (Device device = Cffs.openDevice(image, 0, true);
        var core = Cffs.open(device, new OpenOptions())) {
      core.attributes()
          .set(
              Caller.ROOT,
              Cffs.resolve(core, new byte[] {'f'}, true).inode(),
              AccessList.ATTRIBUTE.getBytes(UTF_8),
              HexFormat.of().parseHex("02000000" + entries.replace(" ", "")),
              Attributes.Mode.SET);
    }
    assertThat(access(7, 8)).isEqualTo("r-");
    assertThat(access(9, 8)).isEqualTo("rw");
    assertThat(access(9, 9)).isEqualTo("r-");
    assertThat(access(9, ProcessUser.current().caller().gid())).isEqualTo("--");
  }

  private String access(int uid, int gid) throws IOException {
    ProcessUser user = new ProcessUser(new Caller(uid, gid, 0), Set.of(), 0);
    try (FileSystem fs =
        new CffsFileSystemProvider().open(image, ImageOptions.parse(Map.of()), user)) {
      Path file = fs.getPath("f");
      return (Files.isReadable(file) ? "r" : "-") + (Files.isWritable(file) ? "w" : "-");
    }
  }
}
