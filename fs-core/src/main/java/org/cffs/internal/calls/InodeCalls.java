package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.util.Set;
import java.util.SortedMap;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.file.Contents;
import org.cffs.internal.file.UnlinkedInodes;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Protection;
import org.cffs.internal.inode.QuotaCharges;
import org.cffs.internal.request.Features;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/** The calls on an inode itself: its references, size, owners, permissions, times and flags. */
public final class InodeCalls {

  private final Transaction transaction;
  private final Features features;
  private final QuotaCharges charges;
  private final Inodes inodes;
  private final Contents contents;
  private final AttributeStore attributes;
  private final UnlinkedInodes unlinked;
  private final RequestRunner requests;
  private final DataCalls data;

  public InodeCalls(
      Transaction transaction,
      Features features,
      QuotaCharges charges,
      Inodes inodes,
      Contents contents,
      AttributeStore attributes,
      UnlinkedInodes unlinked,
      RequestRunner requests,
      DataCalls data) {
    this.transaction = transaction;
    this.features = features;
    this.charges = charges;
    this.inodes = inodes;
    this.contents = contents;
    this.attributes = attributes;
    this.unlinked = unlinked;
    this.requests = requests;
    this.data = data;
  }

  Stat stat(long number) {
    return requests.read(() -> Inodes.stat(inodes.live(number)));
  }

  void retain(Stat stat) {
    requests.inspect(
        () -> {
          refuseIf(inodes.live(stat.inode()).generation() != stat.generation(), Errno.ESTALE);
          inodes.retain(stat.inode());
        });
  }

  void release(long number, long count) {
    if (requests.read(() -> unlinked.release(number, count))) {
      unlinked.startFreeing(number);
    }
  }

  Set<InodeFlag> flags(long number) {
    return requests.read(() -> inodes.live(number).flags());
  }

  void setFlags(long number, Set<InodeFlag> flags) {
    requests.perform(
        Requester.SYSTEM,
        () -> {
          Inode inode = inodes.live(number);
          refuseIf(!inode.takesFlags(), Errno.ENOTTY);
          if (flags.contains(InodeFlag.IMMUTABLE) && !flags.equals(inode.flags())) {
            Protection.checkAddition(inode);
          }
          for (InodeFlag flag : InodeFlag.values()) {
            inode.set(flag, flags.contains(flag));
          }
          flags.forEach(flag -> features.use(flag.feature()));
          inode.setTime(Time.CHANGED, transaction.now());
        });
  }

  Stat change(Caller caller, long number, Change change) {
    Long size = change.sizeBytes();
    refuseIf(size != null && size < 0, Errno.EINVAL);
    refuseIf(size != null && size > FileSystem.MAX_FILE_BYTES, Errno.EFBIG);
    Stat stat = requests.change(Requester.of(caller), () -> apply(caller, number, change));
    if (size == null || !requests.read(() -> isTruncating(number))) {
      return stat;
    }
    unlinked.finish(number);
    return stat(number);
  }

  private boolean isTruncating(long number) {
    Inode inode = inodes.find(number);
    return inode != null && inode.isTruncating();
  }

  private Stat apply(Caller caller, long number, Change change) {
    Long size = change.sizeBytes();
    Inode inode = size == null ? inodes.live(number) : data.changeable(number);
    Protection.check(inode, onlyTouches(change));
    Timestamp now = transaction.now();
    long allocated = inode.allocatedBytes();
    boolean newOwner = change.uid() != null || change.gid() != null;
    if (size != null) {
      if (size != inode.size()) {
        inode.setTime(Time.MODIFIED, now);
      }
      contents.resize(inode, size);
    }
    data.placeIfUrgent(Requester.of(caller), inode, allocated);

    if (newOwner) {
      changeOwner(inode, change.uid(), change.gid());
    }
    if (newOwner || size != null) {
      data.dropCapability(inode);
    }
    Integer permissions = change.permissions();
    if (permissions != null) {
      changePermissions(inode, permissions);
    }
    inode.setTime(Time.CHANGED, now);
    if (change.touches()) {
      inode.setTime(Time.ACCESSED, now);
      inode.setTime(Time.MODIFIED, now);
    }
    setIfGiven(inode, Time.ACCESSED, change.accessed());
    setIfGiven(inode, Time.MODIFIED, change.modified());
    setIfGiven(inode, Time.CHANGED, change.changed());
    setIfGiven(inode, Time.BORN, change.born());
    return Inodes.stat(inode);
  }

  /** Whether a change only sets times to now, which an append-only inode allows. */
  private static boolean onlyTouches(Change change) {
    return change.permissions() == null
        && change.sizeBytes() == null
        && change.uid() == null
        && change.gid() == null
        && change.accessed() == null
        && change.modified() == null
        && change.changed() == null
        && change.born() == null;
  }

  private void changeOwner(Inode inode, @Nullable Integer uid, @Nullable Integer gid) {
    int newUid = uid == null ? inode.uid() : uid;
    int newGid = gid == null ? inode.gid() : gid;
    if (newUid != inode.uid() || newGid != inode.gid()) {

      charges.count(inode, -1);
      inode.setOwner(newUid, newGid);
      charges.count(inode, 1);
    }
  }

  private void changePermissions(Inode inode, int permissions) {
    inode.setPermissions(permissions);
    SortedMap<String, byte[]> values = attributes.load(inode);
    byte[] acl = values.get(Acl.ACCESS);
    if (acl != null) {
      new Acl(acl).setPermissions(permissions);
      attributes.store(inode, values, inode.attributes());
    }
  }

  private static void setIfGiven(Inode inode, Time time, @Nullable Timestamp value) {
    if (value != null) {
      inode.setTime(time, value);
    }
  }
}
