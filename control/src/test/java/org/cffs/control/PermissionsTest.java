package org.cffs.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.cffs.api.FileSystem.ROOT;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Quotas.Kind;
import org.cffs.api.Quotas.Quota;
import org.cffs.api.Stat;
import org.cffs.control.channel.Client;
import org.cffs.control.layout.Survey;
import org.cffs.control.monitor.EventClass;
import org.cffs.control.request.ControlRequest;
import org.cffs.control.request.Defragment;
import org.cffs.control.request.ListQuotas;
import org.cffs.control.request.Locate;
import org.cffs.control.request.Place;
import org.cffs.control.request.SetGrace;
import org.cffs.control.request.SetLimits;
import org.cffs.control.request.SurveyLayout;
import org.cffs.control.request.Trace;
import org.cffs.control.request.Trim;
import org.cffs.control.request.Watcher;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PermissionsTest {
  private static final int ALICE = 1000;
  private static final int BOB = 1001;

  private final ScratchFileSystem scratch = new ScratchFileSystem();
  private final Stat home = scratch.directory(ROOT, "home", ALICE, 0755);
  private final Stat own = scratch.file(home.inode(), "own", ALICE, 0644);
  private final Stat readOnly = scratch.file(home.inode(), "read-only", ALICE, 0444);
  private final Stat foreign = scratch.file(home.inode(), "foreign", BOB, 0644);
  private final Stat hidden = scratch.directory(home.inode(), "hidden", BOB, 0700);
  private final Stat secret =
      scratch.file(
          scratch.directory(hidden.inode(), "secret", ALICE, 0777).inode(), "f", ALICE, 0666);

  /** No process stands behind these users, so they have rights only to what they own. */
  PermissionsTest() throws IOException {
    scratch.get().change(Caller.ROOT, ROOT, new Change().uid(ALICE));
  }

  @AfterEach
  void close() throws IOException {
    scratch.close();
  }

  @Test
  void onlyRootAndTheUserWhoMountedChangeOrTrace() {
    SetLimits limits = new SetLimits(Kind.USER, ALICE, null, 1L << 20, null, null);
    for (ControlRequest<?> request :
        List.of(limits, new SetGrace(1), new Trim(), new Trace(Set.of(EventClass.FUSE), 10))) {
      assertThatThrownBy(() -> ask(ALICE, request)).hasMessageContaining("only root or the user");
    }
    assertThat(scratch.get().quotas().get(Kind.USER, ALICE).limits().hardBytes()).isZero();
    assertThat(ask(0, limits).limits().hardBytes()).isEqualTo(1 << 20);
    assertThat(ask(ScratchFileSystem.MOUNTER, new SetGrace(60))).isEqualTo(60);
  }

  @Test
  void aUserSeesNoQuotaOfAnother() {
    assertThat(ask(ALICE, new ListQuotas(null, 0)).quotas())
        .extracting(Quota::id)
        .containsOnly(ALICE);
    assertThatThrownBy(() -> ask(ALICE, new ListQuotas(Kind.USER, BOB)))
        .hasMessageContaining("only root");
    assertThat(ask(0, new ListQuotas(null, 0)).quotas()).extracting(Quota::id).contains(ALICE, BOB);
  }

  @Test
  void aUserPlacesOnlyWhatTheyMayWrite() {
    Placement placement = new Placement(3, true);
    Place.Report report =
        ask(ALICE, new Place(List.of(new Place.Item(bytes("home"), true)), placement));
    assertThat(report.placed()).isEqualTo(2);
    assertThat(report.problems())
        .extracting(Place.Problem::below)
        .containsExactlyInAnyOrder("read-only", "foreign", "hidden");
    assertThat(where(own).placement()).isEqualTo(placement);
    assertThat(List.of(readOnly, foreign, secret))
        .allMatch(file -> where(file).placement() == null);
  }

  @Test
  void aUserDefragmentsOnlyWhatTheyMayWrite() {
    scratch.get().sync();
    List<Stat> others = List.of(readOnly, foreign, hidden, secret);
    List<Location> before = others.stream().map(this::where).toList();
    assertThat(ask(ALICE, new Defragment(bytes("home"))).skipped()).isEqualTo(3);
    assertThat(others.stream().map(this::where)).isEqualTo(before);
    assertThatThrownBy(() -> ask(ALICE, new Defragment(bytes("home/foreign"))))
        .hasMessage("permission denied");
  }

  @Test
  void aUserLearnsNoNameBehindAClosedDirectory() {
    Survey survey = ask(ALICE, new SurveyLayout(bytes("home"), 100, 256, 64));
    assertThat(survey.summary().skipped()).isEqualTo(1);
    assertThat(survey.toString()).doesNotContain("secret");
    assertThat(ask(0, new SurveyLayout(bytes("home"), 100, 256, 64)).toString()).contains("secret");
    for (String path : List.of("home/hidden/secret", "home/hidden/missing")) {
      assertThatThrownBy(() -> ask(ALICE, new Locate(bytes(path)))).hasMessage("permission denied");
    }
  }

  @Test
  void aPathCannotLeaveWhatTheUserHasOpen() {
    assertThatThrownBy(() -> ask(ALICE, new Locate(bytes("..")))).hasMessage("permission denied");
  }

  private Location where(Stat file) {
    return scratch.get().layout().where(file.inode());
  }

  private <R> R ask(int uid, ControlRequest<R> request) {
    Caller caller = new Caller(uid, uid, 0);
    return new Client(message -> scratch.control().ioctl(caller, ROOT, message))
        .ask(request, Watcher.NONE, streamed -> {});
  }

  private static byte[] bytes(String path) {
    return path.getBytes(UTF_8);
  }
}
