package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.ByteBuffer;
import java.util.List;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout;
import org.cffs.api.Quotas;
import org.cffs.api.Stat;
import org.cffs.api.Volume;
import org.cffs.internal.cache.Disk;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Claim;
import org.jspecify.annotations.Nullable;

/** An open file system: it hands each call to the class that knows its rules. */
final class Engine implements FileSystem {
  private final Layers layers;
  private final BackgroundThreads workers;
  private final Upkeep upkeep;
  private final Requests requests;
  private final NameCalls names;
  private final DataCalls data;
  private final InodeCalls inodes;
  private final LayoutCalls layout;
  private final AttributeCalls attributes;

  Engine(Layers layers, BackgroundThreads workers, Upkeep upkeep, Disk disk) {
    this.layers = layers;
    this.workers = workers;
    this.upkeep = upkeep;
    requests = upkeep.requests;
    names = new NameCalls(layers, upkeep);
    data = new DataCalls(layers, upkeep);
    inodes = new InodeCalls(layers, upkeep, data);
    layout = new LayoutCalls(layers, upkeep, names, disk);
    attributes = new AttributeCalls(layers, requests, layout);
  }

  @Override
  public Stat stat(long inode) {
    return requests.read(() -> Inodes.stat(layers.live(inode)));
  }

  @Override
  public @Nullable Stat lookup(long directory, byte[] name) {
    return names.lookup(directory, name);
  }

  @Override
  public List<Entry> list(long directory, long position, int limit) {
    return names.list(directory, position, limit, true);
  }

  @Override
  public Stat create(Caller caller, long directory, byte[] name, int mode, int umask, long device) {
    return names.create(caller, directory, name, mode, umask, device);
  }

  @Override
  public Stat createUnnamed(Caller caller, long directory, int permissions, int umask) {
    return names.createUnnamed(caller, directory, permissions, umask);
  }

  @Override
  public Stat symlink(Caller caller, long directory, byte[] name, byte[] target) {
    return names.symlink(caller, directory, name, target);
  }

  @Override
  public byte[] readLink(long inode) {
    return names.readLink(inode);
  }

  @Override
  public Stat link(Caller caller, long inode, long directory, byte[] name) {
    return names.link(caller, inode, directory, name);
  }

  @Override
  public void unlink(long directory, byte[] name) {
    names.remove(directory, name, false);
  }

  @Override
  public void removeDirectory(long directory, byte[] name) {
    names.remove(directory, name, true);
  }

  @Override
  public void rename(
      Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode) {
    names.rename(caller, from, fromName, to, toName, mode);
  }

  @Override
  public void retain(Stat stat) {
    requests.inspect(
        () -> {
          refuseIf(layers.live(stat.inode()).generation() != stat.generation(), Errno.ESTALE);
          layers.reaper.retain(stat.inode());
        });
  }

  @Override
  public void release(long inode, long count) {
    if (requests.read(() -> layers.reaper.release(inode, count))) {
      upkeep.orphans.finishIfPossible(inode);
    }
  }

  @Override
  public Stat change(Caller caller, long inode, Change change) {
    return inodes.change(caller, inode, change);
  }

  @Override
  public int read(long inode, long offsetBytes, ByteBuffer into) {
    return data.read(inode, offsetBytes, into, false);
  }

  @Override
  public int salvage(long inode, long offsetBytes, ByteBuffer into) {
    return data.read(inode, offsetBytes, into, true);
  }

  @Override
  public int write(Caller caller, long inode, long offsetBytes, ByteBuffer from) {
    return data.write(caller, inode, offsetBytes, from);
  }

  @Override
  public void allocate(
      Caller caller, long inode, Allocation mode, long offsetBytes, long lengthBytes) {
    data.allocate(caller, inode, mode, offsetBytes, lengthBytes);
  }

  @Override
  public long seekData(long inode, long offsetBytes) {
    return data.seek(inode, offsetBytes, true);
  }

  @Override
  public long seekHole(long inode, long offsetBytes) {
    return data.seek(inode, offsetBytes, false);
  }

  @Override
  public Attributes attributes() {
    return attributes;
  }

  @Override
  public Quotas quotas() {
    return new QuotaCalls(layers, requests);
  }

  @Override
  public Layout layout() {
    return layout;
  }

  @Override
  public Volume volume() {
    upkeep.reclaim();
    Superblock superblock = layers.superblock;
    boolean failed = layers.health.hasFailed() || (superblock.state() & Superblock.ERRORS) != 0;
    return requests.read(
        () ->
            Volumes.describe(
                superblock,
                layers.budget.usableBytes() - layers.budget.freeBytes(Claim.ROOT),
                layers.anchor.files(),
                !layers.health.isWritable(),
                failed));
  }

  @Override
  public void sync() {
    layers.health.requireOpen();
    upkeep.commit();
  }

  @Override
  public synchronized void close() {
    if (layers.health.isClosed()) {
      return;
    }
    try {
      layers.locked(layers.health::beginClosing);
      layers.reader.stop();
      upkeep.stop();
    } finally {
      layers.locked(layers.health::close);
      workers.close();
    }
  }
}
