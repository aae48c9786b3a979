package org.cffs.internal.calls;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout;
import org.cffs.api.Quotas;
import org.cffs.api.Stat;
import org.cffs.api.Volume;
import org.cffs.internal.commit.Freezer;
import org.cffs.internal.commit.LiveSettings;
import org.cffs.internal.maintenance.Maintenance;
import org.jspecify.annotations.Nullable;

/** Implements {@link FileSystem} by passing each call to the class that handles its kind. */
public final class OpenFileSystem implements FileSystem {
  private final NameCalls names;
  private final InodeCalls inodes;
  private final DataCalls data;
  private final AttributeCalls attributes;
  private final QuotaCalls quotas;
  private final LayoutCalls layout;
  private final VolumeCalls volume;
  private final StagingCalls staging;
  private final Maintenance maintenance;
  private final LiveSettings settings;
  private final Runnable closer;

  public OpenFileSystem(
      NameCalls names,
      InodeCalls inodes,
      DataCalls data,
      AttributeCalls attributes,
      QuotaCalls quotas,
      LayoutCalls layout,
      VolumeCalls volume,
      StagingCalls staging,
      Maintenance maintenance,
      LiveSettings settings,
      Runnable closer) {
    this.staging = staging;
    this.names = names;
    this.inodes = inodes;
    this.data = data;
    this.attributes = attributes;
    this.quotas = quotas;
    this.layout = layout;
    this.volume = volume;
    this.maintenance = maintenance;
    this.settings = settings;
    this.closer = closer;
  }

  /** Gives a blank file system its root directory and its tables. */
  public void createRoot(Caller owner) {
    names.createRoot(owner);
  }

  public Freezer freezer() {
    return maintenance.freezer();
  }

  public Maintenance maintenance() {
    return maintenance;
  }

  public LiveSettings settings() {
    return settings;
  }

  public StagingCalls staging() {
    return staging;
  }

  @Override
  public Stat stat(long inode) {
    return inodes.stat(inode);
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
  public void renameWithWhiteout(
      Caller caller, long from, byte[] fromName, long to, byte[] toName, Rename mode) {
    names.renameWithWhiteout(caller, from, fromName, to, toName, mode);
  }

  @Override
  public void retain(Stat stat) {
    inodes.retain(stat);
  }

  @Override
  public void release(long inode, long count) {
    inodes.release(inode, count);
  }

  @Override
  public Stat change(Caller caller, long inode, Change change) {
    return inodes.change(caller, inode, change);
  }

  @Override
  public Set<InodeFlag> flags(long inode) {
    return inodes.flags(inode);
  }

  @Override
  public void setFlags(long inode, Set<InodeFlag> flags) {
    inodes.setFlags(inode, flags);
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
    return quotas;
  }

  @Override
  public Layout layout() {
    return layout;
  }

  @Override
  public Volume volume() {
    return volume.describe();
  }

  @Override
  public void sync() {
    volume.sync();
  }

  /**
   * Stops as a crash would, once a commit that is under way has ended. Nothing more is written,
   * even on closing, and changes and syncs give EIO.
   */
  public void shutDown() {
    volume.shutDown();
  }

  @Override
  public void close() {
    closer.run();
  }
}
