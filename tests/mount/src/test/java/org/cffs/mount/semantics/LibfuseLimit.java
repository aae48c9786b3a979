package org.cffs.mount.semantics;

/** What libfuse 2 and jnr-fuse cannot do. docs/semantics.md lists the same. */
enum LibfuseLimit {
  HIDDEN_NAMES("libfuse 2 keeps an unlinked open file under a hidden name"),
  INODE_PER_NAME("libfuse 2 gives the kernel a separate inode for each name of a file"),
  BYTE_NAMES("jnr-fuse decodes names, so they must be UTF-8"),
  ACLS("libfuse 2 cannot ask the kernel to enforce ACLs"),
  RENAME_FLAGS("libfuse 2 has no rename flags"),
  SEEK("libfuse 2 has no lseek"),
  TMPFILE("libfuse 2 has no O_TMPFILE"),
  BIRTH_TIME("libfuse 2 has no statx"),
  HANDLES("libfuse 2 finds files by path, not by inode number");

  final String reason;

  LibfuseLimit(String reason) {
    this.reason = reason;
  }
}
