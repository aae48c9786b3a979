package org.cffs.internal.calls;

import java.nio.ByteBuffer;
import org.cffs.api.Caller;
import org.cffs.api.Layout.Storage;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.file.SmallFiles;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.request.Transaction;
import org.cffs.internal.space.Allocator;

/** Grouping keys. A key is never 0, which stands for grouping by directory. */
public final class GroupingKeys {
  private static final long TIME_WINDOW_SECONDS = 10;

  private final Superblock superblock;
  private final Transaction transaction;
  private final Allocator allocator;
  private final SmallFiles small;
  private final AttributeStore attributes;
  private final Grouping grouping;

  public GroupingKeys(
      Superblock superblock,
      Transaction transaction,
      Allocator allocator,
      SmallFiles small,
      AttributeStore attributes,
      Grouping grouping) {
    this.superblock = superblock;
    this.transaction = transaction;
    this.allocator = allocator;
    this.small = small;
    this.attributes = attributes;
    this.grouping = grouping;
  }

  /** The key for the text that a program has set. */
  int of(byte[] text) {
    int hash = superblock.hash(text);
    return hash == 0 ? 1 : hash;
  }

  /**
   * The key for a user, process or time. The hashed bytes start with the kind's high byte, a NUL,
   * which a key's text cannot hold.
   */
  private int of(char kind, long value) {
    return of(
        ByteBuffer.allocate(Character.BYTES + Long.BYTES).putChar(kind).putLong(value).array());
  }

  /** The key of a new file whose directory has none to pass on. */
  int forNewFile(Caller caller) {
    return switch (grouping) {
      case DIRECTORY, NONE -> 0;
      case UID -> of('u', caller.uid());
      case PID -> of('p', caller.pid());
      case TIME -> ofNow();
    };
  }

  private int ofNow() {
    return of('t', transaction.now().seconds() / TIME_WINDOW_SECONDS);
  }

  /** Whether files are grouped by time, and this small file's key is not the current window's. */
  boolean hasOutdatedTimeKey(Inode file) {
    return grouping == Grouping.TIME
        && file.storage() == Storage.SMALL
        && file.placement() == null
        && file.key() != ofNow()
        && !attributes.load(file).containsKey(AttributeBlock.KEY);
  }

  /** Gives such a file the current window's key and has it written again, if there is room. */
  void refreshTimeKey(Inode file) {
    if (hasOutdatedTimeKey(file) && allocator.isRoomy()) {
      file.setKey(ofNow());
      small.redirty(file);
    }
  }
}
