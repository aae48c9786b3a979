package org.cffs.internal.request;

/** Is told of events in a file system, on the thread that causes them. It must not block. */
@FunctionalInterface
public interface Observer {
  Observer NONE = (event, offsetBytes, lengthBytes) -> {};

  /** What happened, to the given range of the device unless it says otherwise. */
  enum Event {
    /** The calling thread is about to wait for the disk. There is no range. */
    WAIT,
    /** The calling thread is about to wait for a thaw, which may be long. There is no range. */
    FROZEN,
    CACHE_HIT,
    CACHE_MISS,
    /** Bytes that nobody has asked for are being read. */
    PREFETCH,
    PREFETCH_USED,
    /** Prefetched bytes left the cache unused. */
    PREFETCH_WASTED,
    ALLOCATE,
    FREE,
    /** Data that had not changed was moved away from this range. */
    MOVE,
    /** Tidying has rewritten a unit. The length is what it moved. */
    TIDY,
    /** There is no range. */
    COMMIT_BEGIN,
    /** The length is that of the journal record. */
    COMMIT_END,
    /** The length is that of the blocks written home. */
    CHECKPOINT
  }

  void saw(Event event, long offsetBytes, long lengthBytes);
}
