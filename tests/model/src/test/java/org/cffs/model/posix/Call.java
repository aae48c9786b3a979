package org.cffs.model.posix;

import org.cffs.api.FileSystem;

/** One call of the API with its arguments, and what POSIX and the API's contracts say of it. */
public interface Call {
  /**
   * Says why the call must or may fail, changing nothing. It throws {@link Model.Stale} at the
   * first inode that is not in use.
   */
  default void foresee(Model model, Outlook outlook) {}

  /** Makes the call. If it returns, checks the result and changes the model to match. */
  void perform(FileSystem fs, Model model);

  /** Whether, after a crash, this sector of a large file may show the call's effect early. */
  default boolean overwrites(long inode, long sectorOffsetBytes) {
    return false;
  }
}
