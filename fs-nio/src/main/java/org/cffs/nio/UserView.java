package org.cffs.nio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.List;
import java.util.function.BiConsumer;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;

/** The extended attributes whose names begin with "user.", without that prefix. */
record UserView(CffsPath path, boolean followLinks) implements UserDefinedFileAttributeView {
  private static final String PREFIX = "user.";
  private static final int MAX_NAME_BYTES = 255;

  @FunctionalInterface
  private interface Access<T> {
    T apply(Attributes attributes, Location at) throws IOException;
  }

  @Override
  public String name() {
    return "user";
  }

  @Override
  public List<String> list() throws IOException {
    return access(
        "Unable to get list of extended attributes",
        (attributes, at) ->
            attributes.list(at.existing().inode()).stream()
                .map(name -> new String(name, UTF_8))
                .filter(name -> name.startsWith(PREFIX))
                .map(name -> name.substring(PREFIX.length()))
                .toList());
  }

  @Override
  public int size(String name) throws IOException {
    return value(name).length;
  }

  byte[] value(String name) throws IOException {
    return value(name, "Unable to get size of extended attribute '" + name + "'");
  }

  private byte[] value(String name, String action) throws IOException {
    return access(
        action,
        (attributes, at) -> {
          byte[] value = attributes.get(at.existing().inode(), fullName(name));
          if (value == null) {
            throw new ErrnoException(Errno.ENODATA);
          }
          return value;
        });
  }

  @Override
  public int read(String name, ByteBuffer into) throws IOException {
    FileHandle.requireFillable(into);
    String action = "Error reading extended attribute '" + name + "'";
    byte[] value = value(name, action);
    if (value.length > into.remaining()) {
      throw failure(action + ": Insufficient space in buffer");
    }
    into.put(value);
    return value.length;
  }

  @Override
  public int write(String name, ByteBuffer from) throws IOException {
    byte[] value = new byte[from.remaining()];
    from.get(from.position(), value);
    Caller caller = path.getFileSystem().user().caller();
    change(
        "Error writing extended attribute '" + name + "'",
        name,
        (inode, bytes) ->
            path.getFileSystem()
                .core()
                .attributes()
                .set(caller, inode, bytes, value, Attributes.Mode.SET));
    from.position(from.limit());
    return value.length;
  }

  @Override
  public void delete(String name) throws IOException {
    change(
        "Unable to delete extended attribute '" + name + "'",
        name,
        (inode, bytes) -> path.getFileSystem().core().attributes().remove(inode, bytes));
  }

  private void change(String action, String name, BiConsumer<Long, byte[]> change)
      throws IOException {
    CffsFileSystem fileSystem = path.getFileSystem();
    access(
        action,
        (attributes, at) -> {
          byte[] bytes = fullName(name);
          Stat file = at.existing();
          fileSystem.requireWritable();
          boolean canHaveThem =
              file.type() == FileType.REGULAR
                  || (file.type() == FileType.DIRECTORY && !fileSystem.user().isStickyFor(file));
          failIf(!canHaveThem, Errno.EPERM);
          fileSystem.require(file, ProcessUser.MAY_WRITE);
          change.accept(file.inode(), bytes);
          fileSystem.watches().reportAttributes(at);
          return file;
        });
  }

  /** The default file system opens the file for reading first, and fails as that does. */
  private <T> T access(String action, Access<T> access) throws IOException {
    CffsFileSystem fileSystem = path.getFileSystem();
    return fileSystem.call(
        path,
        () -> {
          try (Location at = fileSystem.walker().hold(path, followLinks)) {
            failIf(at.existing().type() == FileType.SYMLINK, Errno.ELOOP);
            fileSystem.require(at.existing(), ProcessUser.MAY_READ);
            try {
              return access.apply(fileSystem.core().attributes(), at);
            } catch (FsException | ErrnoException e) {
              throw Failures.withCause(failure(action + ": " + Failures.reason(e)), e);
            }
          }
        });
  }

  private byte[] fullName(String name) throws FileSystemException {
    byte[] bytes = (PREFIX + requireNonNull(name)).getBytes(UTF_8);
    if (bytes.length > MAX_NAME_BYTES) {
      throw failure("'" + PREFIX + name + "' is too big");
    }
    failIf(name.isEmpty(), Errno.EINVAL);
    return bytes;
  }

  private FileSystemException failure(String reason) {
    return new FileSystemException(path.toString(), null, reason);
  }
}
