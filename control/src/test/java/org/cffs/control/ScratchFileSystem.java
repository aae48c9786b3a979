package org.cffs.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.cffs.Cffs;
import org.cffs.api.Caller;
import org.cffs.api.Device;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FormatOptions;
import org.cffs.api.OpenOptions;
import org.cffs.api.Stat;
import org.cffs.internal.lifecycle.Opener;

/** A fresh file system of four cylinder groups, wired to a {@link Control} as a daemon's is. */
public final class ScratchFileSystem implements AutoCloseable {
  public static final int MOUNTER = 500;

  private final Control control = new Control();
  private final Device device;
  private final FileSystem fileSystem;

  public ScratchFileSystem() throws IOException {
    Path image = Files.createTempFile("cffs-control", ".img");
    try (RandomAccessFile file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(64 << 20);
      device = Cffs.openDevice(image, 0, true);
    } finally {
      Files.delete(image);
    }
    Cffs.format(device, new FormatOptions().cylinderGroupBytes(16 << 20));
    fileSystem = Opener.open(control.watch(device), new OpenOptions(), control.observer());
    control.start(fileSystem, 0, MOUNTER);
  }

  public Control control() {
    return control;
  }

  public FileSystem get() {
    return fileSystem;
  }

  /** Its group has the owner's number. */
  public Stat directory(long parent, String name, int owner, int permissions) {
    return create(parent, name, owner, FileType.DIRECTORY.bits() | permissions);
  }

  /** A file of 3,000 bytes, whose group has the owner's number. */
  public Stat file(long parent, String name, int owner, int permissions) {
    Stat file = create(parent, name, owner, FileType.REGULAR.bits() | permissions);
    fileSystem.write(Caller.ROOT, file.inode(), 0, ByteBuffer.allocate(3000));
    return file;
  }

  @Override
  public void close() throws IOException {
    try (device) {
      control.close();
      fileSystem.close();
    }
  }

  private Stat create(long parent, String name, int owner, int mode) {
    return fileSystem.create(new Caller(owner, owner, 0), parent, name.getBytes(UTF_8), mode, 0, 0);
  }
}
