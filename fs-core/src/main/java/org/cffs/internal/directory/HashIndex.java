package org.cffs.internal.directory;

import org.cffs.api.Errno;
import org.cffs.api.FsException;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryFields;
import org.cffs.internal.format.Inode;
import org.cffs.internal.inode.BlockFiles;
import org.jspecify.annotations.Nullable;

/** A large directory's index. A bucket that fills splits in two by the next bit of the hash. */
final class HashIndex {
  private final BlockFiles files;

  HashIndex(BlockFiles files) {
    this.files = files;
  }

  /**
   * The one bucket that could have a hash. The search starts at the greatest depth, since most
   * buckets are near it.
   */
  @Nullable Bucket bucket(Inode directory, int hash) {
    for (int depth = directory.directory().indexDepth(); depth >= 0; depth--) {
      CachedBlock block = files.find(directory, Bucket.index(depth, hash));
      if (block != null) {
        return new Bucket(block);
      }
    }
    return null;
  }

  void add(Inode directory, int hash, long entryBlock) {
    Bucket bucket = bucket(directory, hash);
    int depth = bucket == null ? directory.directory().indexDepth() : bucket.depth();
    while (bucket != null && bucket.block().count() == bucket.capacity()) {
      split(directory, bucket);
      depth++;
      bucket = bucket(directory, hash);
    }
    addAt(directory, depth, hash, entryBlock);
  }

  private void addAt(Inode directory, int depth, int hash, long entryBlock) {
    Bucket bucket = new Bucket(files.findOrCreate(directory, Bucket.index(depth, hash)));
    DamageException.require(
        bucket.block().count() < bucket.capacity(), "a directory's buckets overlap");
    bucket.add(hash, entryBlock);
  }

  private void split(Inode directory, Bucket full) {
    int depth = full.depth() + 1;
    if (depth > Bucket.MAX_DEPTH) {
      throw new FsException(Errno.ENOSPC);
    }
    for (int position = 0; position < full.block().count(); position++) {
      addAt(directory, depth, full.hash(position), full.entryBlock(position));
    }
    files.drop(directory, (CachedBlock) full.block());
    DirectoryFields fields = directory.directory();
    fields.setIndexDepth(Math.max(depth, fields.indexDepth()));
  }

  void remove(Inode directory, int hash, long entryBlock) {
    Bucket bucket = bucket(directory, hash);
    int position = bucket == null ? -1 : bucket.find(hash, 0);
    while (bucket != null && position >= 0) {
      if (bucket.entryBlock(position) == entryBlock) {
        bucket.remove(position);
        files.dropIfEmpty(directory, bucket.block());
        return;
      }
      position = bucket.find(hash, position + 1);
    }
    throw new DamageException(
        "a name is missing from the index of directory " + directory.number());
  }
}
