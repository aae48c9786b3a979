package org.cffs.fsck.problem;

/**
 * One case of a problem.
 *
 * @param where the path, block or inode, and any particulars, in printable text
 */
public record Finding(Problem problem, String where) {
  @Override
  public String toString() {
    return problem.wording() + ": " + where;
  }
}
