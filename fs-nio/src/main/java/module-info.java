/** A C-FFS image as a {@link java.nio.file.FileSystem}. */
module org.cffs.nio {
  requires transitive org.jspecify;
  requires org.cffs;

  exports org.cffs.nio;

  provides java.nio.file.spi.FileSystemProvider with
      org.cffs.nio.CffsFileSystemProvider;
}
