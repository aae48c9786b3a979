package org.cffs.admin.image;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.cffs.admin.session.MountSession;
import org.cffs.admin.session.VolumeSession;
import org.cffs.admin.text.Output;
import org.cffs.api.FileType;
import org.cffs.cli.CommandException;
import org.cffs.cli.Errors;
import org.cffs.cli.UsageException;
import org.cffs.internal.os.Descriptor;
import org.cffs.internal.os.FileStatus;
import org.cffs.internal.os.Os;
import org.cffs.reader.tar.Compression;
import org.cffs.reader.tar.TarInput;
import org.jspecify.annotations.Nullable;

/**
 * Where an exported archive goes. A regular file is written under another name and renamed when it
 * is complete, so a failure leaves neither half an archive nor a damaged earlier one.
 */
public final class ArchiveFile implements Closeable {
  private static final int STANDARD_OUTPUT = 1;

  private final Path path;
  private final VolumeSession volume;
  private final List<Long> inodesOnMount = new ArrayList<>();
  private OutputStream stream = OutputStream.nullOutputStream();
  private @Nullable OutputStream file;
  private @Nullable Path partial;
  private Path replaced;

  private ArchiveFile(Path path, VolumeSession volume) {
    this.path = path;
    this.volume = volume;
    replaced = path;
  }

  /** The path "-" stands for standard output. */
  public static ArchiveFile create(Path path, Output standardOutput, VolumeSession volume)
      throws IOException {
    ArchiveFile archive = new ArchiveFile(path, volume);
    try {
      if (!path.toString().equals("-")) {
        archive.openFile();
      } else if (Os.LIBC.isatty(STANDARD_OUTPUT) == 1) {
        throw new UsageException("- writes a tar archive, and standard output is a terminal");
      } else {
        archive.note(FileStatus.of(STANDARD_OUTPUT));
        archive.stream = standardOutput.asStream();
      }
      return archive;
    } catch (IOException e) {
      archive.close();
      throw archive.failure(e);
    }
  }

  public OutputStream stream() {
    return stream;
  }

  /** The inodes of the new archive and of one that it replaces, as far as they are on the mount. */
  public List<Long> inodesOnMount() {
    return inodesOnMount;
  }

  public void complete() {
    try {
      stream.flush();
      if (file != null) {
        file.close();
      }
      if (partial != null) {
        if (Files.exists(replaced)) {
          try (Descriptor written = Descriptor.open(partial, Os.O_RDONLY)) {
            Os.check(Os.LIBC.fdatasync(written.number()));
          }
        }
        Files.move(partial, replaced, StandardCopyOption.ATOMIC_MOVE);
        partial = null;
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** Deletes an archive that is not complete. */
  @Override
  public void close() throws IOException {
    if (partial != null) {
      Files.deleteIfExists(partial);
    }
  }

  private void openFile() throws IOException {
    FileStatus old = Files.exists(path) ? FileStatus.of(path) : null;
    if (old != null) {
      note(old);
      requireReplaceable(old);
    }
    boolean alreadyOpen = old != null && old.isSameFile(FileStatus.of(STANDARD_OUTPUT));
    OutputStream raw;
    if (old != null && (old.type() != FileType.REGULAR || alreadyOpen)) {
      raw = Files.newOutputStream(path);
    } else {
      replaced = old == null ? path : path.toRealPath();
      Path name = replaced.resolveSibling(".cffs-export-" + ProcessHandle.current().pid());
      raw = Files.newOutputStream(name, StandardOpenOption.CREATE_NEW);
      partial = name;
      if (old != null) {
        Files.setPosixFilePermissions(name, Files.getPosixFilePermissions(path));
      }
      note(FileStatus.of(name));
    }
    file = Compression.compressByName(raw, path.toString());
    stream = new Output(path.toString(), file).asStream();
  }

  private void requireReplaceable(FileStatus old) throws IOException {
    boolean holdsData = old.type() == FileType.REGULAR && old.sizeBytes() > 0;
    if (old.type() == FileType.DIRECTORY) {
      throw new IOException("is a directory; name the archive, or use 'cffs extract'");
    }
    if (old.type() == FileType.BLOCK_DEVICE || (holdsData && !TarInput.isArchive(path))) {
      throw new IOException("holds something else, which this would overwrite; name another file");
    }
  }

  private void note(FileStatus status) throws IOException {
    if (volume instanceof MountSession mount) {
      if (mount.holds(status)) {
        inodesOnMount.add(status.inode());
      }
    } else if (status.isSameFile(FileStatus.of(volume.source().path()))) {
      throw new IOException("it is the image that is being read; name another file");
    }
  }

  private CommandException failure(IOException cause) {
    String why = Errors.describe(cause).replaceFirst("^.*\\.cffs-export-\\d+: ", "");
    return new CommandException(path + ": " + why, cause);
  }
}
