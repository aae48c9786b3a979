package org.cffs.admin;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.admin.session.ImagePaths;
import org.cffs.admin.session.ImageSession;
import org.cffs.admin.session.RawPath;
import org.cffs.api.DiskException;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.cffs.cli.UsageException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "cat",
    header = "Print files of an unmounted image, without changing the image.",
    customSynopsis = "cffs cat [OPTIONS] [--image] IMAGE PATH...",
    description = "Symlinks are followed inside the image.",
    footer = {
      "  cffs cat disk.img /etc/fstab",
      "  cffs cat --salvage disk.img /notes.txt > notes.txt"
    })
final class CatCommand extends Subcommand {
  private static final int BUFFER_BYTES = 1 << 20;

  @Mixin private ImagePaths arguments;

  @Option(names = "--salvage", description = "Print the bytes even if they fail their checksum.")
  private boolean salvage;

  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
  private boolean damaged;

  @Override
  public @Nullable Object target() {
    return arguments.isEmpty() ? null : arguments.image();
  }

  @Override
  void run() throws IOException {
    Path image = arguments.image();
    if (arguments.paths().isEmpty()) {
      throw new UsageException("PATH is missing; name a file in the image");
    }
    try (ImageSession session = arguments.openToRead()) {
      forEachPath(image + ": ", arguments.paths(), path -> print(session.fileSystem(), path));
    }
  }

  private void print(FileSystem fileSystem, RawPath path) throws IOException {
    Stat file = Cffs.resolve(fileSystem, path.bytes(), true);
    if (file.type() != FileType.REGULAR) {
      throw new IOException(
          file.type() == FileType.DIRECTORY ? Errno.EISDIR.description() : "not a regular file");
    }
    damaged = false;
    long offsetBytes = 0;
    while (read(fileSystem, file.inode(), offsetBytes) > 0) {
      out().bytes(buffer.array(), buffer.position());
      offsetBytes += buffer.position();
    }
    if (damaged) {
      note(
          target()
              + ": "
              + path
              + ": the file is damaged; these are the bytes that the disk holds");
    }
  }

  private int read(FileSystem fileSystem, long inode, long offsetBytes) throws IOException {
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
