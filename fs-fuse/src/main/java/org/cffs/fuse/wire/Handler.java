package org.cffs.fuse.wire;

/** Answers requests, on several threads at once. */
@FunctionalInterface
public interface Handler {
  /** Fills the reply. A failure is a reply too, so this throws nothing. */
  void handle(Request request, Reply reply);
}
