package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.OpenOptions.AccessTimes;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import org.jspecify.annotations.Nullable;

/**
 * Makes calls on a file system and on the model, and throws an {@link AssertionError} where they
 * part. One thread uses it. It watches the tree below one directory, which nobody else may change.
 */
public final class Oracle {
  public static final Instant START = Instant.parse("2030-01-01T00:00:00Z");
  private static final ThreadLocal<Instant> NOW = ThreadLocal.withInitial(() -> START);

  /** For the file system under test. Each thread sees the time of its own latest call. */
  public static final InstantSource CLOCK = NOW::get;

  private static final long TICK_NANOS = 1_000_000_007;
  private static final int TRACE_CALLS = Integer.getInteger("cffs.trace", 30);

  private final Deque<String> trace = new ArrayDeque<>();
  private final Map<Errno, Integer> refusals = new EnumMap<>(Errno.class);
  private FileSystem fs;
  private Volume volume;
  private Model model;
  private long ticks;

  /** Starts from what the tree holds now. */
  public Oracle(FileSystem fs, long root, AccessTimes accessTimes) {
    this.fs = fs;
    volume = fs.volume();
    NOW.set(START);
    model = new Model(TreeReader.of(fs, root));
    model.now = Timestamp.of(START);
    noteSurvey(accessTimes);
  }

  /** Reads all of a file system that keeps no access times, and checks that its totals add up. */
  public static State survey(FileSystem fs) {
    State state = TreeReader.of(fs, FileSystem.ROOT);
    if (!fs.volume().readOnly()) {
      SpaceOracle.checkTotals(fs, state.nodes().values());
    }
    return state;
  }

  public void closed() {
    model.releaseAll();
    note("unmount");
  }

  /** Goes on with the same file system, which has been opened again. */
  public void opened(FileSystem reopened, AccessTimes accessTimes) {
    fs = reopened;
    volume = fs.volume();
    model.accessTimes = accessTimes;
  }

  /** Goes on from a state that a crash has left, in the file system that is opened next. */
  public void rewind(State state) {
    model = new Model(state);
    note("crash");
  }

  public State state() {
    return model.freeze();
  }

  Model model() {
    return model;
  }

  /** The inode at a path of names joined by slashes, or one that is not in use if there is none. */
  public long inode(String path) {
    long inode = model.root;
    for (String name : path.isEmpty() ? List.<String>of() : List.of(path.split("/"))) {
      ModelInode node = model.nodes.get(inode);
      inode = node == null ? inode : node.entries.getOrDefault(name, CallGenerator.UNUSED_INODE);
    }
    return inode;
  }

  /** The size of the file at a path, or 0 if there is none. */
  public long sizeBytes(String path) {
    ModelInode node = model.nodes.get(inode(path));
    return node == null ? 0 : node.sizeBytes;
  }

  /** How often calls have rightly failed, by errno. */
  public Map<Errno, Integer> refusals() {
    return refusals;
  }

  /** Makes a call, and returns its errno if it rightly failed. A disk's failure is passed on. */
  public Optional<Errno> call(Call call) {
    tick();
    Outlook outlook = foresee(call);
    SpaceOracle accounts = new SpaceOracle(fs, model, outlook);
    note(call.toString());
    Errno errno = attempt(call, outlook, accounts);
    if (errno != null) {
      note("  = " + errno);
      refusals.merge(errno, 1, Integer::sum);
    }
    List.copyOf(model.involved).forEach(this::checkInode);
    return Optional.ofNullable(errno);
  }

  private void tick() {
    NOW.set(START.plusNanos(++ticks * TICK_NANOS));
    model.now = Timestamp.of(NOW.get());
    model.involved.clear();
  }

  private Outlook foresee(Call call) {
    Outlook outlook = new Outlook(volume);
    try {
      call.foresee(model, outlook);
    } catch (Model.Stale e) {
      outlook.required.add(Errno.ESTALE);
    }
    return outlook;
  }

  private @Nullable Errno attempt(Call call, Outlook outlook, SpaceOracle accounts) {
    try {
      call.perform(fs, model);
    } catch (DiskException e) {
      throw e;
    } catch (FsException e) {
      checkRefusal(e, outlook, accounts);
      return e.errno();
    } catch (DataRules.CutShort e) {
      assertThat(accounts.explainsShortWrite()).as("lack of space explains a short write").isTrue();
    } catch (Model.Stale e) {
      throw new AssertionError("it should have failed with one of " + outlook.required, e);
    }
    assertThat(outlook.required).as("the errors of a call that succeeded").isEmpty();
    accounts.checkLimitsHeld();
    return null;
  }

  private void checkRefusal(FsException e, Outlook outlook, SpaceOracle accounts) {
    Errno errno = e.errno();
    if (errno == Errno.EROFS && fs.volume().failed()) {
      throw new DiskException("the file system has gone read-only", e);
    }
    boolean right =
        outlook.required.contains(errno)
            || outlook.permitted.contains(errno)
            || (errno == Errno.ENOSPC && accounts.explainsNoSpace())
            || (errno == Errno.EDQUOT && accounts.explainsOverQuota());
    if (!right) {
      throw new AssertionError(
          "it gave "
              + errno
              + ", where the model expects "
              + outlook.required
              + "; "
              + fs.volume());
    }
  }

  private void checkInode(long inode) {
    ModelInode node = model.nodes.get(inode);
    if (node == null) {
      checkGone(inode);
      return;
    }
    Stat stat = fs.stat(inode);
    model.expect(inode, stat);
    if (node.type == FileType.REGULAR) {
      long least = node.content.isZero(ModelInode.IMMEDIATE_BYTES, Long.MAX_VALUE) ? 0 : 1;
      assertThat(stat.allocatedBytes())
          .as("the space of inode %d", inode)
          .isBetween(least, SpaceOracle.spaceBound(node, volume.blockBytes()));
    }
  }

  /** Another thread may have taken the number at once, unless this one has the whole tree. */
  private void checkGone(long inode) {
    try {
      Stat stat = fs.stat(inode);
      assertThat(model.root)
          .as("the root, though %s is still there", stat)
          .isNotEqualTo(FileSystem.ROOT);
    } catch (DiskException e) {
      throw e;
    } catch (FsException e) {
      assertThat(e.errno()).isEqualTo(Errno.ESTALE);
    }
  }

  /** Compares the whole tree with the model. */
  public void verify() {
    tick();
    note("verify");
    State found = TreeReader.of(fs, model.root);
    if (model.root != FileSystem.ROOT) {
      found = new State(model.root, found.nodes(), model.limits, model.graceSeconds);
    }
    assertThat(model.freeze().differenceFrom(found, State.Excuse.NONE)).isEmpty();
    noteSurvey(model.accessTimes);
    if (model.root == FileSystem.ROOT) {
      SpaceOracle.checkTotals(fs, model.nodes.values());
    }
  }

  private void noteSurvey(AccessTimes accessTimes) {
    model.accessTimes = accessTimes;
    for (ModelInode node : List.copyOf(model.nodes.values())) {
      boolean read = node.isDirectory() || node.sizeBytes > 0;
      if (node.links > 0 && read) {
        model.access(node.inode);
      }
    }
  }

  /** Adds a line to what a failure prints. */
  public void note(String line) {
    trace.add(ticks + ": " + line);
    if (trace.size() > TRACE_CALLS) {
      trace.remove();
    }
  }

  /** Runs a test. A failure is thrown again with the test's name and the latest calls. */
  public void explaining(String name, Runnable test) {
    try {
      test.run();
    } catch (RuntimeException | AssertionError e) {
      String text =
          name + ": " + e.getMessage() + "\nThe latest calls:\n" + String.join("\n", trace);
      throw new AssertionError(
          text.replaceAll("[^\n -~]", "?").replaceAll("(\\w)\\1{20,}", "$1..."), e);
    }
  }
}
