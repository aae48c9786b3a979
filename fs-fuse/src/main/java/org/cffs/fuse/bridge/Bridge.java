package org.cffs.fuse.bridge;

import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.Control;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Handler;
import org.cffs.fuse.wire.Kernel;
import org.cffs.fuse.wire.Opcode;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.fuse.wire.Structs;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends each request to the code that answers it, and turns failures into errnos. */
public final class Bridge implements Handler {
  private static final Logger LOG = LoggerFactory.getLogger(Bridge.class);

  private final FileSystem fileSystem;
  private final Durability durability;
  private final CachedHoles holes;
  private final NameRequests names;
  private final ReaddirRequests listings;
  private final SetattrRequests inodes;
  private final DataRequests contents;
  private final SeekRequests seeks;
  private final XattrRequests attributes;
  private final IoctlRequests ioctls;
  private final OpenRequests opens;
  private final BmapRequests blockMaps;

  public Bridge(FileSystem fileSystem, Kernel kernel, Durability durability, Control control) {
    this.fileSystem = fileSystem;
    this.durability = durability;
    SetIdBits setIdBits = new SetIdBits(fileSystem, kernel);
    holes = new CachedHoles(kernel);
    PartialListings partial = new PartialListings(fileSystem, kernel);
    names =
        new NameRequests(
            fileSystem,
            kernel,
            control.kernelNames(),
            inode -> {
              holes.forgotten(inode);
              partial.forgotten(inode);
            });
    listings = new ReaddirRequests(fileSystem, partial);
    inodes = new SetattrRequests(fileSystem, setIdBits);
    contents = new DataRequests(fileSystem, kernel, setIdBits, holes);
    seeks = new SeekRequests(fileSystem, holes);
    attributes = new XattrRequests(fileSystem, kernel.protocol());
    ioctls = new IoctlRequests(fileSystem, kernel, durability, control);
    opens = new OpenRequests(fileSystem);
    blockMaps = new BmapRequests(fileSystem);
  }

  @Override
  public void handle(Request request, Reply reply) {
    try {
      answer(request, reply);
      if (reply.errno() == 0 && durability.commitsAfter(request.opcode())) {
        fileSystem.sync();
      }
    } catch (FsException e) {
      reply.fail(e.errno().number());
    } catch (RuntimeException e) {
      LOG.error("{} on inode {} met a bug", request.opcode(), request.inode(), e);
      reply.fail(Errno.EIO.number());
    }
  }

  /**
   * Finding out who an unnamed caller is costs as much as most requests. It matters only when root
   * would get more space than others, so it is put off until a request has failed for lack of that.
   */
  private void answer(Request request, Reply reply) {
    try {
      dispatch(request, reply);
    } catch (FsException e) {
      boolean lacksSpace = e.errno() == Errno.ENOSPC || e.errno() == Errno.EDQUOT;
      Caller given = request.caller();
      if (!lacksSpace || given.uid() == 0 || Credentials.identify(given).uid() != 0) {
        throw e;
      }
      request.restartAs(new Caller(0, 0, given.pid()));
      reply.begin();
      dispatch(request, reply);
    }
  }

  private void describe(Request request, Reply reply) {
    Stat stat = fileSystem.stat(request.inode());
    long sectors = holes.sectors(stat);
    if (sectors == 0 && stat.sizeBytes() > 0) {
      // A page may have been written back while the kernel's cache was searched.
      stat = fileSystem.stat(request.inode());
      sectors = Structs.sectors(stat);
    }
    if (request.opcode() == Opcode.STATX) {
      Structs.putStatx(reply, stat, sectors, fileSystem.flags(stat.inode()));
    } else {
      Structs.putAttributes(reply, stat, sectors);
    }
  }

  private void dispatch(Request request, Reply reply) {
    switch (request.opcode()) {
      case LOOKUP -> names.lookup(request, reply);
      case FORGET -> names.forget(request);
      case BATCH_FORGET -> names.forgetMany(request);
      case MKNOD -> names.makeNode(request, reply);
      case MKDIR -> names.makeDirectory(request, reply);
      case TMPFILE -> names.makeUnnamed(request, reply);
      case SYMLINK -> names.symlink(request, reply);
      case LINK -> names.link(request, reply);
      case UNLINK -> fileSystem.unlink(request.inode(), request.getName());
      case RMDIR -> names.removeDirectory(request);
      case RENAME, RENAME2 -> names.rename(request);
      case READDIR -> listings.list(request, reply, false);
      case READDIRPLUS -> listings.list(request, reply, true);
      case GETATTR, STATX -> describe(request, reply);
      case SETATTR -> inodes.change(request, reply);
      case READLINK -> reply.putBytes(fileSystem.readLink(request.inode()));
      case READ -> contents.read(request, reply);
      case WRITE -> contents.write(request, reply);
      case FALLOCATE -> contents.allocate(request);
      case LSEEK -> seeks.seek(request, reply);
      case COPY_FILE_RANGE -> contents.copy(request, reply);
      case GETXATTR -> attributes.get(request, reply);
      case LISTXATTR -> attributes.list(request, reply);
      case SETXATTR -> attributes.set(request);
      case REMOVEXATTR -> attributes.remove(request);
      case STATFS -> Structs.putStatfs(reply, fileSystem.volume());
      case FSYNC, FSYNCDIR, SYNCFS -> fileSystem.sync();
      case IOCTL -> ioctls.handle(request, reply);
      case BMAP -> blockMaps.map(request, reply);
      case OPEN -> opens.open(request, reply);
      case RELEASE -> {
        // An open file needs no state here, and its inode lives until FORGET.
      }
      // After one refusal the kernel opens directories by itself, and creates files by MKNOD.
      default -> reply.fail(Reply.ENOSYS);
    }
  }
}
