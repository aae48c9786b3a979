package org.cffs.mkfs;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.api.Caller;
import org.cffs.api.Timestamp;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.Progress;
import org.cffs.cli.UsageException;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.mkfs.tar.TarInput;
import org.cffs.mkfs.tar.TarReader;
import org.cffs.mkfs.tree.DirectoryReader;
import org.cffs.mkfs.tree.Metadata;
import org.cffs.mkfs.tree.Node;
import org.jspecify.annotations.Nullable;

/** What {@code -d} names, described in full. Its files' content can be read until it is closed. */
record Source(Node.Directory top, @Nullable TarInput archive) implements Closeable {
  static Source read(Path from, Target target, Origin origin, boolean quiet) {
    boolean standardInput = from.toString().equals("-");
    try {
      if (standardInput) {
        if (Os.LIBC.isatty(0) == 1) {
          throw new UsageException("-d - reads a tar archive, and standard input is a terminal");
        }
        return unpack(TarInput.of(System.in), origin, quiet);
      }
      FileStatus image = target.status();
      if (image != null && image.isSameFile(FileStatus.of(from))) {
        throw new UsageException(from + " cannot be both the input and the target");
      }
      if (!Files.isDirectory(from)) {
        return unpack(TarInput.of(from), origin, quiet);
      }
      try (Progress progress = quiet ? Progress.hidden() : Progress.ofCount("finding files", 0)) {
        return new Source(DirectoryReader.read(from, image, progress), null);
      }
    } catch (IOException e) {
      throw new CommandException(
          (standardInput ? "standard input" : from) + ": " + Errors.describe(e), e);
    }
  }

  private static Source unpack(TarInput archive, Origin origin, boolean quiet) throws IOException {
    Timestamp now = Timestamp.of(origin.clock().instant());
    Caller owner = origin.owner();
    Metadata implied = new Metadata(0755, owner.uid(), owner.gid(), now, now, Metadata.byName());
    try (Progress progress =
        quiet ? Progress.hidden() : Progress.ofBytes("reading", archive.knownLengthBytes())) {
      return new Source(TarReader.read(archive, implied, progress), archive);
    } catch (IOException | RuntimeException e) {
      try (archive) {
        throw e;
      }
    }
  }

  @Override
  public void close() throws IOException {
    if (archive != null) {
      archive.close();
    }
  }
}
