package org.cffs.fuse.libfuse;

import jnr.ffi.Pointer;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.fuse.transport.Conventions;

/** Extended attributes, by the conventions of their system calls. */
record Xattrs(FileSystem fs) {

  int get(long inode, String name, Pointer into, long roomBytes) {
    byte[] value = fs.attributes().get(inode, NameInDirectory.bytes(name));
    if (value == null) {
      throw new FsException(Errno.ENODATA);
    }
    return reply(value, into, roomBytes);
  }

  int list(Caller caller, long inode, Pointer into, long roomBytes) {
    return reply(new Conventions(fs).listAttributes(caller, inode), into, roomBytes);
  }

  void set(Caller caller, long inode, String name, Pointer from, long lengthBytes, int flags) {
    byte[] value = new byte[(int) lengthBytes];
    from.get(0, value, 0, value.length);
    new Conventions(fs).setAttribute(caller, inode, changeable(name), value, flags);
  }

  void remove(Caller caller, long inode, String name) {
    new Conventions(fs).removeAttribute(caller, inode, changeable(name));
  }

  /** The kernel would not enforce an ACL, so accepting one would mislead. */
  private static byte[] changeable(String name) {
    if (name.startsWith("system.")) {
      throw new FsException(Errno.EOPNOTSUPP);
    }
    return NameInDirectory.bytes(name);
  }

  /** No room at all asks for the length. */
  private static int reply(byte[] value, Pointer into, long roomBytes) {
    if (roomBytes != 0) {
      if (value.length > roomBytes) {
        throw new FsException(Errno.ERANGE);
      }
      into.put(0, value, 0, value.length);
    }
    return value.length;
  }
}
