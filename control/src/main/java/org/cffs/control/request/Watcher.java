package org.cffs.control.request;

/** Follows a request's progress, and can end it early. */
@FunctionalInterface
public interface Watcher {
  Watcher NONE = (done, total) -> true;

  /** False once the request should stop. The total is 0 if it is not known. */
  boolean proceed(long done, long total);
}
