package org.cffs.reader;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.api.Caller;
import org.cffs.api.Timestamp;
import org.cffs.api.Volume;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.Progress;
import org.cffs.cli.UsageException;
import org.cffs.control.tree.Metadata;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.reader.tar.TarInput;
import org.cffs.reader.tar.TarReader;
import org.cffs.reader.tree.Census;
import org.cffs.reader.tree.DirectoryReader;
import org.cffs.reader.tree.Exclusions;
import org.cffs.reader.tree.Node;
import org.cffs.reader.tree.TreeStream;
import org.jspecify.annotations.Nullable;

/**
 * A directory, a file or an archive, described in full. Its content is read when it is streamed.
 */
public final class Source implements Closeable {
  /**
   * What a source is read for.
   *
   * @param image the file that is being filled, which is left out should it lie in the source
   * @param owner owns the directories that an archive implies and does not describe
   * @param now is their time
   */
  public record Purpose(
      SourceOptions options,
      @Nullable FileStatus image,
      Caller owner,
      Timestamp now,
      boolean quiet,
      Warnings warnings) {}

  private final Node top;
  private final @Nullable TarInput archive;
  private final @Nullable Caller owner;

  private Source(Node top, @Nullable TarInput archive, Purpose purpose) {
    this.top = top;
    this.archive = archive;
    this.owner = purpose.options.owner();
  }

  /** Whether the path is "-", which stands for an archive on standard input. */
  public static boolean isStandardInput(Path from) {
    return from.toString().equals("-");
  }

  /**
   * Describes what the path names, or fails with a message that names it.
   *
   * @param unpack whether anything but a directory is an archive, and not a file to copy as it is
   */
  public static Source read(Path from, boolean unpack, InputStream standardInput, Purpose purpose) {
    Exclusions exclusions = new Exclusions(purpose.options.patterns());
    try {
      Source source =
          isStandardInput(from)
              ? unpack(piped(standardInput, purpose), exclusions, purpose)
              : readPath(from, unpack, exclusions, purpose);
      for (String pattern : exclusions.unused()) {
        purpose.warnings.add(
            "--exclude '" + pattern + "' matches nothing; paths start at the top of the input");
      }
      return source;
    } catch (IOException e) {
      throw new CommandException(
          (isStandardInput(from) ? "standard input" : from) + ": " + Errors.describe(e), e);
    }
  }

  public boolean isArchive() {
    return archive != null;
  }

  public boolean isTree() {
    return top instanceof Node.Directory;
  }

  public Census count(Volume geometry) {
    return new Census(top, geometry);
  }

  /** What a {@link org.cffs.control.tree.TreeWriter} reads. Closing it ends the reading. */
  public InputStream stream(Census census, Progress progress) {
    Caller to = owner;
    return TreeStream.open(
        census, metadata -> to == null ? metadata : metadata.ownedBy(to), progress);
  }

  @Override
  public void close() throws IOException {
    if (archive != null) {
      archive.close();
    }
  }

  private static TarInput piped(InputStream standardInput, Purpose purpose) throws IOException {
    if (Os.LIBC.isatty(0) == 1) {
      throw new UsageException("- reads a tar archive, and standard input is a terminal");
    }
    return TarInput.of(standardInput, "", purpose.warnings);
  }

  private static Source readPath(Path from, boolean unpack, Exclusions exclusions, Purpose purpose)
      throws IOException {
    if (purpose.image != null && purpose.image.isSameFile(FileStatus.of(from))) {
      throw new UsageException(from + " cannot be both the input and the target");
    }
    if (unpack && !Files.isDirectory(from)) {
      return unpack(TarInput.of(from, purpose.warnings), exclusions, purpose);
    }
    try (Progress progress =
        purpose.quiet ? Progress.hidden() : Progress.ofCount("finding files", 0)) {
      return new Source(
          DirectoryReader.read(from, purpose.image, exclusions, progress), null, purpose);
    }
  }

  private static Source unpack(TarInput archive, Exclusions exclusions, Purpose purpose)
      throws IOException {
    Caller owner = purpose.owner;
    Metadata implied =
        new Metadata(0755, owner.uid(), owner.gid(), purpose.now, purpose.now, Metadata.byName());
    try (Progress progress =
        purpose.quiet
            ? Progress.hidden()
            : Progress.ofBytes("reading", archive.knownLengthBytes())) {
      Node.Directory top = TarReader.read(archive, implied, progress, purpose.warnings);
      exclusions.prune(top);
      return new Source(top, archive, purpose);
    } catch (IOException | RuntimeException e) {
      try (archive) {
        throw e;
      }
    }
  }
}
