package org.cffs.internal.directory;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FsException;
import org.cffs.internal.cache.CachedBlock;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DamageException;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.DirectoryFields;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Superblock;
import org.cffs.internal.inode.BlockFiles;
import org.jspecify.annotations.Nullable;

/** Finds, adds and removes the entries of a directory, whatever they stand for. */
public final class Directories {

  /** How many blocks of an indexed directory are tried for room before it grows. */
  private static final int BLOCKS_TRIED = 4;

  private static final String STAGING_PREFIX = ".cffs-unfinished-";

  private final Superblock superblock;
  private final int blockBytes;
  private final boolean embeds;
  private final BlockFiles files;
  private final HashIndex index;
  private final byte[] stagingName;

  public Directories(Superblock superblock, BlockFiles files) {
    this.superblock = superblock;
    this.files = files;
    blockBytes = superblock.geometry().blockBytes();
    embeds = superblock.embedsInodes();
    index = new HashIndex(files);
    // The suffix comes from this volume's secret key, so no user has chosen the name before.
    int suffix = superblock.hash(STAGING_PREFIX.getBytes(US_ASCII));
    stagingName = (STAGING_PREFIX + HexFormat.of().toHexDigits(suffix)).getBytes(US_ASCII);
  }

  /** The name in the root of the directory for trees that are being imported or removed. */
  public byte[] stagingName() {
    return stagingName.clone();
  }

  public boolean isStaging(Inode directory, byte[] name) {
    return directory.number() == FileSystem.ROOT && Arrays.equals(name, stagingName);
  }

  private long blocks(Inode directory) {
    return directory.size() / blockBytes;
  }

  private static boolean isIndexed(Inode directory) {
    return directory.directory().indexDepth() >= 0;
  }

  /** The first block of entries from this number on. */
  public @Nullable CachedBlock nextBlock(Inode directory, long from) {
    return from < blocks(directory) ? files.next(directory, from, blocks(directory)) : null;
  }

  public List<DirectoryEntry> entries(CachedBlock block) {
    return new DirectoryBlock(block, embeds).entries();
  }

  public @Nullable DirectoryEntry find(Inode directory, byte[] name) {
    int hash = superblock.hash(name);
    DirectoryEntry entry = null;
    if (isIndexed(directory)) {
      Bucket bucket = index.bucket(directory, hash);
      int position = bucket == null ? -1 : bucket.find(hash, 0);
      while (bucket != null && position >= 0 && entry == null) {
        entry = findInBlock(directory, bucket.entryBlock(position), name, hash);
        position = bucket.find(hash, position + 1);
      }
    } else {
      DamageException.require(
          directory.size() <= DirectoryBlock.UNINDEXED_BYTES, "a large directory has no index");
      for (long number = 0; number < blocks(directory) && entry == null; number++) {
        entry = findInBlock(directory, number, name, hash);
      }
    }
    return entry;
  }

  private @Nullable DirectoryEntry findInBlock(
      Inode directory, long number, byte[] name, int hash) {
    CachedBlock block = files.find(directory, number);
    if (block == null) {
      return null;
    }
    DirectoryBlock entries = new DirectoryBlock(block, embeds);
    return block.mayHold(hash, entries) ? entries.find(name, hash) : null;
  }

  /** Adds a name that the directory does not have. The caller gives the entry its inode. */
  DirectoryEntry insert(Inode directory, byte[] name) {
    int hash = superblock.hash(name);
    DirectoryEntry entry = isSparse(directory) ? insertInGap(directory, name, hash) : null;
    if (entry == null && blocks(directory) > 0) {
      entry = insertInBlock(directory, blocks(directory) - 1, name, hash);
    }
    if (entry == null) {
      grow(directory);
      entry = Objects.requireNonNull(insertInBlock(directory, blocks(directory) - 1, name, hash));
    }
    directory.directory().addEntryBytes(entry.length());
    if (isIndexed(directory)) {
      index.add(directory, hash, entry.block().index());
    }
    return entry;
  }

  /** Whether entries total under 7/8 of the blocks before the last, so a gap is worth seeking. */
  private boolean isSparse(Inode directory) {
    return directory.directory().entryBytes() < (directory.size() - blockBytes) / 8 * 7;
  }

  private @Nullable DirectoryEntry insertInGap(Inode directory, byte[] name, int hash) {
    DirectoryFields fields = directory.directory();
    long blocks = blocks(directory);
    long tries = isIndexed(directory) ? BLOCKS_TRIED : blocks;
    DirectoryEntry entry = null;
    long number = fields.rotor() % blocks;
    for (int tried = 0; tried < tries && entry == null; tried++) {
      entry = insertInBlock(directory, number, name, hash);
      number = entry == null ? (number + 1) % blocks : number;
    }
    fields.setRotor(number);
    return entry;
  }

  private @Nullable DirectoryEntry insertInBlock(
      Inode directory, long number, byte[] name, int hash) {
    CachedBlock block = files.findOrCreate(directory, number);
    DirectoryBlock entries = new DirectoryBlock(block, embeds);
    if (block.count() == 0) {
      entries.initialise();
    }
    return entries.insert(name, hash);
  }

  private void grow(Inode directory) {
    if (directory.size() >= DirectoryBlock.MAX_DIRECTORY_BYTES) {
      throw new FsException(Errno.ENOSPC);
    }
    if (directory.size() >= DirectoryBlock.UNINDEXED_BYTES && !isIndexed(directory)) {
      directory.directory().setIndexDepth(0);
      for (CachedBlock block = nextBlock(directory, 0);
          block != null;
          block = nextBlock(directory, block.index() + 1)) {
        for (DirectoryEntry entry : entries(block)) {
          index.add(directory, entry.hash(), block.index());
        }
      }
    }
    directory.setSize(directory.size() + blockBytes);
  }

  /** Removes an entry whose inode has been taken care of. */
  void remove(Inode directory, DirectoryEntry entry) {
    DirectoryFields fields = directory.directory();
    if (isIndexed(directory)) {
      index.remove(directory, entry.hash(), entry.block().index());
    }
    DamageException.require(
        fields.entryBytes() >= entry.length(), "a directory's totals are wrong");
    fields.addEntryBytes(-entry.length());
    new DirectoryBlock(entry.block(), embeds).remove(entry);
    if (entry.block().count() == 0) {
      files.dropIfEmpty(directory, entry.block());
      directory.setSize(
          Math.min(directory.size(), (files.lastEntryBlock(directory) + 1) * blockBytes));
    }
    if (directory.size() == 0) {
      fields.setIndexDepth(-1);
    }
  }
}
