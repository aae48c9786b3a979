package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.SortedMap;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.request.Claim;
import org.jspecify.annotations.Nullable;

/** Applies a {@link Change}: an inode's size, owners, permissions and times. */
final class InodeCalls {
  private final Layers layers;
  private final Requests requests;
  private final Orphans orphans;
  private final DataCalls data;

  InodeCalls(Layers layers, Upkeep upkeep, DataCalls data) {
    this.layers = layers;
    this.data = data;
    requests = upkeep.requests;
    orphans = upkeep.orphans;
  }

  Stat change(Caller caller, long number, Change change) {
    Long size = change.sizeBytes();
    refuseIf(size != null && size < 0, Errno.EINVAL);
    refuseIf(size != null && size > FileSystem.MAX_FILE_BYTES, Errno.EFBIG);
    Stat stat = requests.change(Claim.of(caller), () -> apply(caller, number, change));
    if (size == null || !requests.read(() -> isTruncating(number))) {
      return stat;
    }
    orphans.finish(number);
    return requests.read(() -> Inodes.stat(layers.live(number)));
  }

  private boolean isTruncating(long number) {
    Inode inode = layers.inodes.find(number);
    return inode != null && inode.isTruncating();
  }

  private Stat apply(Caller caller, long number, Change change) {
    Long size = change.sizeBytes();
    Inode inode = size == null ? layers.live(number) : data.changeable(number);
    Timestamp now = layers.transaction.now();
    long allocated = inode.allocatedBytes();
    boolean newOwner = change.uid() != null || change.gid() != null;
    if (size != null) {
      if (size != inode.size()) {
        inode.setTime(Time.MODIFIED, now);
      }
      layers.contents.resize(inode, size);
    }
    data.settle(inode, allocated);
    if (inode.isTruncating()) {
      layers.transaction.setClaim(Claim.DELETING);
    }
    if (newOwner) {
      changeOwner(caller, inode, change.uid(), change.gid());
    }
    if (newOwner || size != null) {
      data.dropCapability(inode);
    }
    Integer permissions = change.permissions();
    if (permissions != null) {
      changePermissions(inode, permissions);
    }
    inode.setTime(Time.CHANGED, now);
    setIfGiven(inode, Time.ACCESSED, change.accessed());
    setIfGiven(inode, Time.MODIFIED, change.modified());
    setIfGiven(inode, Time.CHANGED, change.changed());
    setIfGiven(inode, Time.BORN, change.born());
    return Inodes.stat(inode);
  }

  private void changeOwner(
      Caller caller, Inode inode, @Nullable Integer uid, @Nullable Integer gid) {
    int newUid = uid == null ? inode.uid() : uid;
    int newGid = gid == null ? inode.gid() : gid;
    if (newUid != inode.uid() || newGid != inode.gid()) {
      if (caller.uid() != 0) {
        layers.transaction.setClaim(Claim.USER);
      }
      layers.ledger.count(inode, -1);
      inode.setOwner(newUid, newGid);
      layers.ledger.count(inode, 1);
    }
  }

  private void changePermissions(Inode inode, int permissions) {
    inode.setPermissions(permissions);
    SortedMap<String, byte[]> attributes = layers.attributes.load(inode);
    byte[] acl = attributes.get(Acl.ACCESS);
    if (acl != null) {
      new Acl(acl).setPermissions(permissions);
      layers.attributes.store(inode, attributes, inode.attributes());
    }
  }

  private static void setIfGiven(Inode inode, Time time, @Nullable Timestamp value) {
    if (value != null) {
      inode.setTime(time, value);
    }
  }
}
