package org.cffs.nio;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import org.cffs.api.Volume;
import org.jspecify.annotations.Nullable;

/** The space in an image. Each figure is read when it is asked for. */
final class CffsFileStore extends FileStore {

  private final CffsFileSystem fileSystem;

  CffsFileStore(CffsFileSystem fileSystem) {
    this.fileSystem = fileSystem;
  }

  private Volume volume() throws IOException {
    return fileSystem.call(fileSystem.getPath("/"), fileSystem.core()::volume);
  }

  @Override
  public String name() {
    return fileSystem.image().path().toString();
  }

  @Override
  public String type() {
    return "cffs";
  }

  /** Also true once a failure of the disk has stopped all changes. */
  @Override
  public boolean isReadOnly() {
    try {
      return volume().readOnly();
    } catch (IOException unreadable) {
      return true;
    }
  }

  @Override
  public long getTotalSpace() throws IOException {
    return volume().capacityBytes();
  }

  @Override
  public long getUsableSpace() throws IOException {
    return volume().availableBytes();
  }

  @Override
  public long getUnallocatedSpace() throws IOException {
    return volume().freeBytes();
  }

  @Override
  public long getBlockSize() throws IOException {
    return volume().blockBytes();
  }

  @Override
  public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
    return NamedAttributes.VIEW_NAMES.containsKey(type);
  }

  @Override
  public boolean supportsFileAttributeView(String name) {
    return NamedAttributes.VIEWS.contains(name);
  }

  @Override
  public <V extends FileStoreAttributeView> @Nullable V getFileStoreAttributeView(Class<V> type) {
    requireNonNull(type);
    return null;
  }

  @Override
  public Object getAttribute(String attribute) throws IOException {
    return switch (attribute) {
      case "totalSpace" -> getTotalSpace();
      case "usableSpace" -> getUsableSpace();
      case "unallocatedSpace" -> getUnallocatedSpace();
      default -> throw new UnsupportedOperationException("'" + attribute + "' not recognized");
    };
  }

  @Override
  public String toString() {
    return "/ (" + name() + ")";
  }
}
