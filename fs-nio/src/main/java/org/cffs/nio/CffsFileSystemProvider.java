package org.cffs.nio;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;
import static org.cffs.nio.ErrnoException.failIf;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NotLinkException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import org.cffs.Cffs;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.nio.PathWalker.Location;
import org.jspecify.annotations.Nullable;

/**
 * Opens a C-FFS image file or block device as a {@link FileSystem}, with no mount. {@link
 * FileSystems} finds this provider by itself, for a path or for a URI such as {@code
 * cffs:///home/data.img} or {@code cffs:data.img}. A file's URI adds "!" and its path in the image.
 *
 * <p>{@code newFileSystem} takes these options. A flag is a Boolean or its text, and a size is a
 * number of bytes or a text such as "64M".
 *
 * <ul>
 *   <li>{@code create}, with {@code size}: makes the image if the file is missing or empty. Use a
 *       URI for this. Given a path, the JDK may ask its ZIP provider first, which makes a ZIP file.
 *   <li>{@code readOnly}: writes nothing, and shares the image with other readers.
 *   <li>{@code cache}: the memory for cached and unwritten data. By default it is 160 MiB, or less
 *       in a small heap.
 * </ul>
 *
 * <p>Calls behave as on Linux's default file system, with the permissions of the user who runs the
 * program. Changes are durable after {@link FileChannel#force} on any file, and after {@link
 * FileSystem#close}.
 */
public final class CffsFileSystemProvider extends FileSystemProvider {

  private final List<CffsFileSystem> opened = new CopyOnWriteArrayList<>();

  /** For the service loader. */
  public CffsFileSystemProvider() {}

  @Override
  public String getScheme() {
    return ImageUri.SCHEME;
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> options) throws IOException {
    Path image = ImageUri.parse(uri).image();
    if (find(image) != null) {
      throw new FileSystemAlreadyExistsException(image.toString());
    }
    return open(image, ImageOptions.parse(options), ProcessUser.current());
  }

  /** Throws {@link UnsupportedOperationException} for another kind of file, and leaves it alone. */
  @Override
  public FileSystem newFileSystem(Path image, Map<String, ?> options) throws IOException {
    boolean isOurs =
        image.getFileSystem().equals(FileSystems.getDefault())
            && (Cffs.recognizes(image)
                || (ImageOptions.askForImage(options) && OpenImage.isBlank(image)));
    if (!isOurs) {
      throw new UnsupportedOperationException(image + " is not a C-FFS image");
    }
    ImageOptions parsed = ImageOptions.parse(options);
    CffsFileSystem other = find(image);
    if (other != null && !(other.isReadOnly() && parsed.readOnly())) {
      throw new FileSystemException(
          image.toString(), null, "is open in this program already; close it first");
    }
    return open(image, parsed, ProcessUser.current());
  }

  FileSystem open(Path image, ImageOptions options, ProcessUser user) throws IOException {
    OpenImage openImage = OpenImage.open(image, options, user.caller());
    CffsFileSystem fileSystem = new CffsFileSystem(this, openImage, user, options.readOnly());
    opened.add(fileSystem);
    return fileSystem;
  }

  void closed(CffsFileSystem fileSystem) {
    opened.remove(fileSystem);
  }

  private @Nullable CffsFileSystem find(Path image) {
    for (CffsFileSystem fileSystem : opened) {
      try {
        if (Files.isSameFile(image, fileSystem.image().path())) {
          return fileSystem;
        }
      } catch (IOException missing) {
        // One of the two does not exist, so they differ.
      }
    }
    return null;
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    Path image = ImageUri.parse(uri).image();
    CffsFileSystem found = find(image);
    if (found == null) {
      throw new FileSystemNotFoundException(image.toString());
    }
    return found;
  }

  @Override
  public Path getPath(URI uri) {
    return CffsPath.of((CffsFileSystem) getFileSystem(uri), ImageUri.parse(uri).inside())
        .withoutSpareSlashes();
  }

  @Override
  public InputStream newInputStream(Path path, OpenOption... options) throws IOException {
    for (OpenOption option : options) {
      if (option == APPEND || option == WRITE) {
        throw new UnsupportedOperationException("'" + option + "' not allowed");
      }
    }
    OpenFlags flags = OpenFlags.of(Set.copyOf(List.of(options)));
    return Channels.newInputStream(CffsFileChannel.open(CffsPath.cast(path), flags, false));
  }

  @Override
  public OutputStream newOutputStream(Path path, OpenOption... options) throws IOException {
    OpenFlags flags = options.length == 0 ? OpenFlags.OVERWRITING : OpenFlags.forOutput(options);
    return Channels.newOutputStream(CffsFileChannel.open(CffsPath.cast(path), flags, false));
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return newFileChannel(path, options, attributes);
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return CffsFileChannel.open(CffsPath.cast(path), OpenFlags.of(options, attributes), true);
  }

  @Override
  public AsynchronousFileChannel newAsynchronousFileChannel(
      Path path,
      Set<? extends OpenOption> options,
      @Nullable ExecutorService executor,
      FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(APPEND)) {
      throw new UnsupportedOperationException("APPEND not allowed");
    }
    OpenFlags flags = OpenFlags.of(options, attributes);
    return CffsAsynchronousChannel.open(CffsPath.cast(path), flags, executor);
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    return CffsDirectoryStream.open(CffsPath.cast(directory), filter);
  }

  @Override
  public void createDirectory(Path directory, FileAttribute<?>... attributes) throws IOException {
    int mode = FileType.DIRECTORY.bits() | PermissionBits.initial(0777, attributes);
    changeName(directory, (names, at) -> names.create(at, mode, 0));
  }

  @Override
  public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes)
      throws IOException {
    byte[] bytes = CffsPath.cast(target).bytes();
    if (attributes.length > 0) {
      throw new UnsupportedOperationException("a symbolic link takes no initial attributes");
    }
    changeName(link, (names, at) -> names.symlink(at, bytes));
  }

  @Override
  public void createLink(Path link, Path existing) throws IOException {
    CffsPath name = CffsPath.cast(link);
    name.getFileSystem().names().link(name, CffsPath.cast(existing));
  }

  @Override
  public void delete(Path path) throws IOException {
    changeName(path, (names, at) -> names.delete(at, CffsPath.cast(path)));
  }

  @FunctionalInterface
  private interface NameChange {
    void apply(NameChanges names, Location at) throws IOException;
  }

  private static void changeName(Path path, NameChange change) throws IOException {
    CffsPath file = CffsPath.cast(path);
    CffsFileSystem fileSystem = file.getFileSystem();
    fileSystem.run(
        file,
        null,
        () -> {
          try (Location at = fileSystem.walker().locate(file, false)) {
            change.apply(fileSystem.names(), at);
          }
        });
  }

  @Override
  public Path readSymbolicLink(Path link) throws IOException {
    CffsPath path = CffsPath.cast(link);
    CffsFileSystem fileSystem = path.getFileSystem();
    return fileSystem.call(
        path,
        () -> {
          try (Location at = fileSystem.walker().hold(path, false)) {
            if (at.existing().type() != FileType.SYMLINK) {
              throw new NotLinkException(path.toString());
            }
            return CffsPath.of(fileSystem, fileSystem.core().readLink(at.existing().inode()));
          }
        });
  }

  @Override
  public void copy(Path source, Path target, CopyOption... options) throws IOException {
    new FileCopier(source, target, options).copy();
  }

  @Override
  public void move(Path source, Path target, CopyOption... options) throws IOException {
    new FileCopier(source, target, options).move();
  }

  @Override
  public boolean isSameFile(Path path, Path other) throws IOException {
    CffsPath first = CffsPath.cast(path);
    return first.equals(requireNonNull(other))
        || (other instanceof CffsPath second && keyOf(first).equals(keyOf(second)));
  }

  private static InodeKey keyOf(CffsPath path) throws IOException {
    return path.getFileSystem().keyOf(path.stat(true));
  }

  @Override
  public boolean isHidden(Path path) {
    CffsPath name = CffsPath.cast(path).getFileName();
    return name != null && name.toString().startsWith(".");
  }

  @Override
  public FileStore getFileStore(Path path) throws IOException {
    CffsPath file = CffsPath.cast(path);
    file.stat(true);
    return file.getFileSystem().store();
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    CffsPath file = CffsPath.cast(path);
    CffsFileSystem fileSystem = file.getFileSystem();
    List<AccessMode> wanted = List.of(modes);
    boolean writes = wanted.contains(AccessMode.WRITE);
    int bits =
        (wanted.contains(AccessMode.READ) ? ProcessUser.MAY_READ : 0)
            | (writes ? ProcessUser.MAY_WRITE : 0)
            | (wanted.contains(AccessMode.EXECUTE) ? ProcessUser.MAY_EXECUTE : 0);
    fileSystem.inspect(
        file,
        () -> {
          Stat found = fileSystem.walker().stat(file, true);
          failIf(writes && fileSystem.isReadOnly(), Errno.EROFS);
          failIf(
              writes && fileSystem.core().flags(found.inode()).contains(InodeFlag.IMMUTABLE),
              Errno.EPERM);
          fileSystem.require(found, bits);
          return found;
        });
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    CffsPath file = CffsPath.cast(path);
    boolean followLinks = OpenFlags.followsLinks(options);
    String name = NamedAttributes.VIEW_NAMES.get(type);
    if (name == null) {
      return null;
    }
    return type.cast(
        name.equals("user")
            ? new UserView(file, followLinks)
            : new InodeView(name, file, followLinks));
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    if (!type.isAssignableFrom(PosixFileAttributes.class)) {
      throw new UnsupportedOperationException(type.getName() + " is not available");
    }
    boolean followLinks = OpenFlags.followsLinks(options);
    return type.cast(new InodeView("posix", CffsPath.cast(path), followLinks).readAttributes());
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options)
      throws IOException {
    return new NamedAttributes(path, attributes, options).read();
  }

  @Override
  public void setAttribute(Path path, String attribute, Object value, LinkOption... options)
      throws IOException {
    new NamedAttributes(path, attribute, options).set(value);
  }
}
