package org.cffs.fuse;

import java.io.IOException;
import java.util.Objects;
import org.cffs.control.Control;
import org.cffs.fuse.bridge.Bridge;
import org.cffs.fuse.bridge.Durability;
import org.cffs.fuse.bridge.Watched;
import org.cffs.fuse.mount.LiveMount;
import org.cffs.fuse.mount.Mounter;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.transport.MountException;
import org.cffs.fuse.transport.MountFlag;
import org.cffs.fuse.transport.MountSpec;
import org.cffs.fuse.transport.Transport;
import org.cffs.fuse.transport.WriteBackCounter;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Session;
import org.cffs.internal.calls.OpenFileSystem;
import org.jspecify.annotations.Nullable;

/** Serves a mount by speaking the kernel's protocol on /dev/fuse. */
final class KernelTransport implements Transport {
  /** Tests set this to 32 to see the daemon work as it would on Linux 5.10. */
  private static final String NEWEST_MINOR_PROPERTY = "cffs.fuse.minor";

  private final Control control;
  private volatile @Nullable Session session;
  private volatile boolean stopped;

  KernelTransport(Control control) {
    this.control = control;
  }

  @Override
  public void mount(OpenFileSystem fileSystem, MountSpec spec) {
    int descriptor = new Mounter(spec).mount(fileSystem.volume().sizeBytes());
    LiveMount mount = LiveMount.at(spec.directory());
    Session started;
    try {
      started = Session.open(descriptor, newestMinor(spec));
    } catch (IOException e) {
      mount.abandon();
      throw new MountException(spec.directory() + ": cannot mount: " + e.getMessage());
    }
    session = started;
    if (stopped) {
      started.stop();
    }
    mount.raiseReadAhead(Protocol.MAX_DATA_BYTES);
    Bridge bridge = new Bridge(fileSystem, started, durability(spec), control);
    started.serve(new Watched(new ShutdownIoctl(bridge, fileSystem, mount, started), control));
  }

  @Override
  public void awaitEnd() {
    session().awaitEnd();
  }

  @Override
  public void stop() {
    stopped = true;
    Session current = session;
    if (current != null) {
      current.stop();
    }
  }

  @Override
  public WriteBackCounter writeBacks() {
    return session().writeBacks();
  }

  @Override
  public void aboutToWait() {
    Session current = session;
    if (current != null) {
      current.handOff();
    }
  }

  @Override
  public void aboutToWaitForThaw() {
    Session current = session;
    if (current != null) {
      current.handOffUntilThaw();
    }
  }

  @Override
  public void close() {
    Session current = session;
    if (current != null) {
      current.close();
    }
  }

  private Session session() {
    return Objects.requireNonNull(session, "not mounted");
  }

  /** Once it allows idmapped mounts, the kernel leaves most callers to be looked up in /proc. */
  private static int newestMinor(MountSpec spec) {
    boolean idmap = !spec.has(MountFlag.NO_IDMAP) && Credentials.canIdentifyCallers();
    return Integer.getInteger(
        NEWEST_MINOR_PROPERTY, idmap ? Protocol.NEWEST_MINOR : Protocol.IDMAP_MINOR - 1);
  }

  private static Durability durability(MountSpec spec) {
    if (spec.has(MountFlag.SYNC)) {
      return Durability.EVERYTHING;
    }
    return spec.has(MountFlag.DIRECTORY_SYNC) ? Durability.DIRECTORIES : Durability.DELAYED;
  }
}
