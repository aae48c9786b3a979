package org.cffs.fuse.bridge;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.fuse.transport.Conventions;
import org.cffs.fuse.transport.Credentials;
import org.cffs.fuse.wire.Capability;
import org.cffs.fuse.wire.Protocol;
import org.cffs.fuse.wire.Reply;
import org.cffs.fuse.wire.Request;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;

/** Extended attributes and ACLs, with the few checks that the kernel leaves to a file system. */
final class XattrRequests {

  private static final int ACL_KILL_SGID = 1;

  private static final byte[] ACCESS_ACL = Acl.ACCESS.getBytes(US_ASCII);

  private final FileSystem fileSystem;
  private final Attributes attributes;
  private final boolean hasSetFlags;

  XattrRequests(FileSystem fileSystem, Protocol protocol) {
    this.fileSystem = fileSystem;
    attributes = fileSystem.attributes();
    hasSetFlags = protocol.has(Capability.SETXATTR_EXT);
  }

  void get(Request request, Reply reply) {
    int roomBytes = readRoom(request);
    byte[] value = attributes.get(request.inode(), readName(request));
    if (value == null) {
      // The first write to every file asks for security.capability, so this must be cheap.
      reply.fail(Errno.ENODATA.number());
    } else if (wantsValue(roomBytes, value.length, reply)) {
      reply.putBytes(value);
    }
  }

  void list(Request request, Reply reply) {
    int roomBytes = readRoom(request);
    byte[] names = new Conventions(fileSystem).listAttributes(request.caller(), request.inode());
    if (wantsValue(roomBytes, names.length, reply)) {
      reply.putBytes(names);
    }
  }

  void set(Request request) {
    Caller caller = request.caller();
    long inode = request.inode();
    int sizeBytes = request.getSize();

    int flags = request.getInt();
    int setFlags = 0;
    if (hasSetFlags) {
      setFlags = request.getInt();
      request.skip(Integer.BYTES);
    }
    byte[] name = readName(request);
    new Conventions(fileSystem)
        .setAttribute(caller, inode, name, request.getBytes(sizeBytes), flags);
    if (Arrays.equals(name, ACCESS_ACL)) {
      dropSetGidOfOutsider(caller, inode, setFlags);
    }
  }

  void remove(Request request) {
    new Conventions(fileSystem)
        .removeAttribute(request.caller(), request.inode(), readName(request));
  }

  private void dropSetGidOfOutsider(Caller caller, long inode, int setFlags) {
    Stat stat = fileSystem.stat(inode);
    int without = stat.permissions() & ~Inode.SET_GID;
    if (without == stat.permissions()) {
      return;
    }
    boolean outsider =
        hasSetFlags
            ? (setFlags & ACL_KILL_SGID) != 0
            : !Credentials.of(caller).mayKeepSetGid(stat.gid());
    if (outsider) {
      fileSystem.change(caller, inode, new Change().permissions(without));
    }
  }

  /** A caller with no room asks for the size, which this answers. */
  private static boolean wantsValue(int roomBytes, int sizeBytes, Reply reply) {
    if (roomBytes == 0) {
      reply.putInt(sizeBytes).putInt(0);
      return false;
    }
    if (sizeBytes > roomBytes) {
      throw new FsException(Errno.ERANGE);
    }
    return true;
  }

  private static int readRoom(Request request) {
    int roomBytes = request.getSize();
    request.skip(Integer.BYTES);
    return roomBytes;
  }

  private static byte[] readName(Request request) {
    return request.getString(AttributeBlock.MAX_NAME_BYTES, Errno.ERANGE);
  }
}
