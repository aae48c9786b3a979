package org.cffs.internal.engine;

import java.nio.ByteBuffer;
import org.cffs.api.Caller;
import org.cffs.api.Layout.Storage;
import org.cffs.api.OpenOptions.Grouping;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;

/** Grouping keys. A key is never 0, which stands for grouping by directory. */
final class Keys {
  private static final long TIME_WINDOW_SECONDS = 10;

  private final Layers layers;

  Keys(Layers layers) {
    this.layers = layers;
  }

  /** The key for the text that a program has set. */
  int of(byte[] text) {
    int hash = layers.superblock.hash(text);
    return hash == 0 ? 1 : hash;
  }

  /** The leading NUL keeps these apart from any text. */
  private int of(char kind, long value) {
    return of(
        ByteBuffer.allocate(Character.BYTES + Long.BYTES).putChar(kind).putLong(value).array());
  }

  /** The key of a new file whose directory has none to pass on. */
  int forNewFile(Caller caller) {
    return switch (layers.options.grouping()) {
      case DIRECTORY, NONE -> 0;
      case UID -> of('u', caller.uid());
      case PID -> of('p', caller.pid());
      case TIME -> ofNow();
    };
  }

  private int ofNow() {
    return of('t', layers.transaction.now().seconds() / TIME_WINDOW_SECONDS);
  }

  /** Whether files are grouped by time, and this one is with those of an earlier window. */
  boolean isBehindTheTimes(Inode file) {
    return layers.options.grouping() == Grouping.TIME
        && file.storage() == Storage.SMALL
        && file.placement() == null
        && file.key() != ofNow()
        && !layers.attributes.load(file).containsKey(AttributeBlock.KEY);
  }

  /** Puts a file that is being used with the others that are. */
  void keepUp(Inode file) {
    if (isBehindTheTimes(file) && layers.allocator.isRoomy()) {
      file.setKey(ofNow());
      layers.small.lift(file);
    }
  }
}
