package org.cffs.nio;

import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;
import java.util.function.BiFunction;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/** The attribute views basic, owner, posix and unix, which all show the inode. */
record InodeView(String name, CffsPath path, boolean followLinks)
    implements PosixFileAttributeView {
  /** As an ID, it leaves the owner or the group as it is. */
  private static final int UNCHANGED = -1;

  @Override
  public StatAttributes readAttributes() throws IOException {
    CffsFileSystem fileSystem = path.getFileSystem();
    Stat stat = fileSystem.inspect(path, () -> fileSystem.walker().stat(path, followLinks));
    return new StatAttributes(stat, fileSystem.keyOf(stat));
  }

  @Override
  public void setTimes(
      @Nullable FileTime modified, @Nullable FileTime accessed, @Nullable FileTime created)
      throws IOException {
    if (modified == null && accessed == null && created == null) {
      return;
    }
    Change change = new Change();
    if (modified != null) {
      change.modified(Timestamp.of(modified.toInstant()));
    }
    if (accessed != null) {
      change.accessed(Timestamp.of(accessed.toInstant()));
    }
    if (created != null) {
      change.born(Timestamp.of(created.toInstant()));
    }
    apply(
        (user, file) -> {
          failIf(!user.owns(file), Errno.EPERM);
          return change;
        });
  }

  @Override
  public void setPermissions(Set<PosixFilePermission> permissions) throws IOException {
    setMode(PermissionBits.of(permissions));
  }

  void setMode(int mode) throws IOException {
    apply(
        (user, file) -> {
          failIf(file.type() == FileType.SYMLINK, Errno.ELOOP);
          failIf(!user.owns(file), Errno.EPERM);
          return new Change().permissions(user.permittedMode(file, mode));
        });
  }

  @Override
  public UserPrincipal getOwner() throws IOException {
    return readAttributes().owner();
  }

  @Override
  public void setOwner(UserPrincipal owner) throws IOException {
    setUid(Principals.uid(owner));
  }

  @Override
  public void setGroup(GroupPrincipal group) throws IOException {
    setGid(Principals.gid(group));
  }

  void setUid(int uid) throws IOException {
    apply((user, file) -> newOwner(user, file, uid == UNCHANGED ? file.uid() : uid, file.gid()));
  }

  void setGid(int gid) throws IOException {
    apply((user, file) -> newOwner(user, file, file.uid(), gid == UNCHANGED ? file.gid() : gid));
  }

  /** Sets only what differs, so that it does not undo another thread's change of the rest. */
  private static Change newOwner(ProcessUser user, Stat file, int uid, int gid) {
    failIf(!user.mayChangeOwner(file, uid, gid), Errno.EPERM);
    Change change = gid != file.gid() ? new Change().gid(gid) : new Change().uid(uid);
    int permissions = user.withoutSetId(file);
    boolean losesSetId = file.type() != FileType.DIRECTORY && permissions != file.permissions();
    return losesSetId ? change.permissions(permissions) : change;
  }

  private void apply(BiFunction<ProcessUser, Stat, Change> rule) throws IOException {
    CffsFileSystem fileSystem = path.getFileSystem();
    ProcessUser user = fileSystem.user();
    fileSystem.run(
        path,
        null,
        () -> {
          try (Location at = fileSystem.walker().hold(path, followLinks)) {
            fileSystem.requireWritable();
            Stat file = at.existing();
            fileSystem.change(file, rule.apply(user, file));
            fileSystem.watches().reportAttributes(at);
          }
        });
  }
}
