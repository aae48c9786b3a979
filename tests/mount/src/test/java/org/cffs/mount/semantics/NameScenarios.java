package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.cffs.mount.posix.Flags.O_RDONLY;
import static org.cffs.mount.posix.Flags.SEEK_SET;
import static org.cffs.mount.semantics.LibfuseLimit.BYTE_NAMES;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import jnr.constants.platform.Errno;
import org.cffs.mount.posix.OpenFile;
import org.cffs.mount.posix.OpenFile.Listed;

/** Names, what they can stand for, and listing them. */
final class NameScenarios extends Scenarios {
  NameScenarios(Path path) {
    super(path);
  }

  @Scenario
  void eachEntryIsListedOnceWhileAllAreUnlinked() {
    List<String> names = createFiles("file-", 5000);
    List<String> seen = new ArrayList<>();
    try (OpenFile listing = dir.open(".", O_RDONLY)) {
      for (List<Listed> some = listing.listSome(); !some.isEmpty(); some = listing.listSome()) {
        List<String> batch = namesStarting("file-", some);
        batch.forEach(dir::unlink);
        seen.addAll(batch);
      }
    }
    assertThat(seen.stream().sorted()).containsExactlyElementsOf(names);
    prints("ls -A", "");
  }

  @Scenario
  void aPositionSurvivesChangesToTheDirectory() {
    createFiles("old-", 400);
    List<Listed> before;
    try (OpenFile listing = dir.open(".", O_RDONLY)) {
      before = listing.listRest();
    }
    namesStarting("old-", before.subList(0, 201)).forEach(dir::unlink);
    createFiles("a-newer-and-longer-name-", 600);
    lasting(
        () -> {
          try (OpenFile listing = dir.open(".", O_RDONLY)) {
            listing.seek(before.get(200).next(), SEEK_SET);
            assertThat(namesStarting("old-", listing.listRest()))
                .isEqualTo(namesStarting("old-", before.subList(201, before.size())));
          }
        });
  }

  @Scenario
  void rewindingShowsNewNames() {
    try (OpenFile listing = dir.open(".", O_RDONLY)) {
      assertThat(listing.listRest()).hasSize(2);
      dir.put("new", "");
      listing.seek(0, SEEK_SET);
      assertThat(namesStarting("new", listing.listRest())).hasSize(1);
    }
    prints("ls", "new");
  }

  @Scenario
  void aListingGivesTypesAndNumbers() {
    sh("mkdir -p old/d; touch old/d/f; ln -s f old/d/s; mkfifo old/d/p; ls -a old/d; mv old/d .");
    lasting(
        () -> {
          try (OpenFile listing = dir.open("d", O_RDONLY)) {
            assertThat(listing.listRest())
                .extracting(Listed::name, Listed::type, Listed::inode)
                .containsExactlyInAnyOrder(
                    tuple(".", 4, dir.stat("d").inode()),
                    tuple("..", 4, dir.stat(".").inode()),
                    tuple("f", 8, dir.stat("d/f").inode()),
                    tuple("s", 10, dir.stat("d/s").inode()),
                    tuple("p", 1, dir.stat("d/p").inode()));
          }
        });
  }

  @Scenario(libfuse = BYTE_NAMES)
  void namesNeedNotBeUtf8() {
    keepsNames(List.of("\377\376", "\377\375", "caf\351", "\300\200", "\355\240\200"));
  }

  @Scenario
  void namesAreKeptByteForByte() {
    String composed = "caf\303\251";
    String decomposed = "cafe\314\201";
    keepsNames(List.of(composed, decomposed, "A", "a", " \n\\*", "...", "n".repeat(255)));
  }

  @Scenario
  void aNameOf256BytesIsRefused() {
    String name = "n".repeat(256);
    dir.put("f", "");
    fails(Errno.ENAMETOOLONG, () -> dir.put(name, ""));
    fails(Errno.ENAMETOOLONG, () -> dir.stat(name));
    fails(Errno.ENAMETOOLONG, () -> dir.mkdir(name));
    fails(Errno.ENAMETOOLONG, () -> dir.link("f", name));
    fails(Errno.ENAMETOOLONG, () -> dir.symlink("f", name));
    fails(Errno.ENAMETOOLONG, () -> dir.rename("f", name, 0));
    fails(Errno.ENAMETOOLONG, () -> dir.unlink(name));
    prints("ls", "f");
  }

  @Scenario
  void symlinksOfEveryLengthAreKept() {
    IntStream.concat(IntStream.rangeClosed(1, 200), IntStream.of(511, 512, 513, 1024, 4095))
        .forEach(
            length -> {
              dir.symlink("t".repeat(length), "s" + length);
              lasting(() -> assertThat(dir.readLink("s" + length)).isEqualTo("t".repeat(length)));
              lasting(() -> assertThat(dir.stat("s" + length).sizeBytes()).isEqualTo(length));
            });
    fails(Errno.ENAMETOOLONG, () -> dir.symlink("t".repeat(4096), "long"));
    dir.symlink("loop", "loop");
    fails(Errno.ELOOP, () -> dir.get("loop"));
  }

  @Scenario
  void aTreeMayBeDeeperThanAPathIsLong() {
    String descend = "n=$(printf %0200d 0); for _ in {1..30}; do mkdir -p $n; cd -P $n; done; ";
    sh(descend + "echo bottom > f");
    prints(descend + "cat f", "bottom");
    fails(Errno.ENAMETOOLONG, () -> dir.stat(("0".repeat(200) + "/").repeat(30)));
  }

  @Scenario
  void deviceNodesKeepTheirNumbers() {
    sh("mknod zero c 1 5; mknod wide b 4095 1048575");
    prints(
        "stat -c '%F %t:%T' zero wide", "character special file 1:5\nblock special file fff:fffff");
    prints("head -c 3 zero | od -An -tx1", "00 00 00");
  }

  @Scenario
  void fifosAndSocketsCarryData() throws IOException {
    sh("mkfifo pipe");
    prints("echo through > pipe & cat pipe; wait", "through");
    // A socket's address is short, so it is bound beside the scenario's directory.
    UnixDomainSocketAddress address = UnixDomainSocketAddress.of(dir.path().resolveSibling("s"));
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        SocketChannel client = SocketChannel.open(server.bind(address).getLocalAddress())) {
      assertThat(client.isConnected()).isTrue();
    }
    Files.move(address.getPath(), dir.path().resolve("socket"));
    prints("stat -c %F pipe socket", "fifo\nsocket");
  }

  private void keepsNames(List<String> names) {
    for (String name : names) {
      dir.put(name, name);
      holds(name, name);
    }
    lasting(() -> assertThat(dir.list(".")).containsExactlyInAnyOrderElementsOf(names));
  }

  private List<String> createFiles(String prefix, int count) {
    List<String> names = IntStream.range(0, count).mapToObj(it -> prefix + it).sorted().toList();
    names.forEach(name -> dir.put(name, ""));
    return names;
  }

  private static List<String> namesStarting(String prefix, List<Listed> entries) {
    return entries.stream().map(Listed::name).filter(name -> name.startsWith(prefix)).toList();
  }
}
