package org.cffs.admin;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.cffs.Cffs;
import org.cffs.admin.session.ImageArguments;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "cat",
    header = "Print a file of an unmounted image, without changing the image.",
    footer = {
      "  cffs cat disk.img /etc/fstab",
      "  cffs cat --salvage disk.img /notes.txt > notes.txt"
    })
final class CatCommand extends Subcommand {
  private static final int BUFFER_BYTES = 1 << 20;

  @Mixin private ImageArguments image;

  @Parameters(
      index = "1",
      paramLabel = "PATH",
      converter = RawPath.Converter.class,
      description = "The file. Symlinks are followed inside the image.")
  private RawPath path;

  @Option(names = "--salvage", description = "Print the bytes even if they fail their checksum.")
  private boolean salvage;

  private boolean damaged;

  @Override
  public Object target() {
    return image.path() + ": " + path;
  }

  @Override
  void run() throws IOException {
    try (ImageSession session = image.openToRead()) {
      FileSystem fileSystem = session.fileSystem();
      Stat file = Cffs.resolve(fileSystem, path.bytes(), true);
      if (file.type() != FileType.REGULAR) {
        throw new IOException(
            file.type() == FileType.DIRECTORY ? Errno.EISDIR.description() : "not a regular file");
      }
      ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
      long offsetBytes = 0;
      while (read(fileSystem, file.inode(), offsetBytes, buffer) > 0) {
        out().bytes(buffer.array(), buffer.position());
        offsetBytes += buffer.position();
      }
    }
    if (damaged) {
      note(target() + ": the file is damaged; these are the bytes that the disk holds");
    }
  }

  private int read(FileSystem fileSystem, long inode, long offsetBytes, ByteBuffer buffer)
      throws IOException {
    try {
      return fileSystem.read(inode, offsetBytes, buffer.clear());
    } catch (DiskException e) {
      if (!salvage) {
        throw new IOException(e.getMessage() + "; --salvage may give its bytes", e);
      }
      damaged = true;
      return fileSystem.salvage(inode, offsetBytes, buffer.clear());
    }
  }
}
