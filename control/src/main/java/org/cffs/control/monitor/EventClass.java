package org.cffs.control.monitor;

/** The classes of event that a trace can take or leave. */
public enum EventClass {
  FUSE,
  CACHE,
  ALLOCATION,
  JOURNAL,
  DISK
}
