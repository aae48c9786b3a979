package org.cffs.fsck.survey;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.cffs.internal.format.Block;
import org.cffs.internal.format.Bucket;
import org.cffs.internal.format.DirectoryBlock;
import org.cffs.internal.format.DirectoryEntry;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Names;
import org.cffs.internal.format.Printable;

/**
 * Gives stray inodes names under /lost+found, which it makes if need be. It adds only the entries;
 * the next survey puts indexes, totals and the locator right. Names are Latin-1 strings here.
 */
final class LostAndFound {
  private static final String NAME = "lost+found";
  private static final int MAX_OLD_NAME_BYTES = 200;

  private record Stray(Inode inode, ReportedPath place) {}

  private final Pass survey;
  private final Long2ObjectMap<Stray> strays = new Long2ObjectLinkedOpenHashMap<>();

  /** The root, under the empty name, and its subdirectories that might serve. */
  private final Map<String, BlockFile> directories = new HashMap<>();

  LostAndFound(Pass survey) {
    this.survey = survey;
  }

  private static String text(byte[] name) {
    return new String(name, StandardCharsets.ISO_8859_1);
  }

  /** The inode's number, and its old name if that is known. */
  private static String nameFor(long number, ReportedPath place) {
    byte[] old = place.name();
    if (!Names.isStorable(old, 0, old.length)) {
      return "#" + number;
    }
    return "#" + number + "-" + text(Arrays.copyOf(old, Math.min(old.length, MAX_OLD_NAME_BYTES)));
  }

  static String label(long number, ReportedPath place) {
    return Printable.escape(nameFor(number, place).getBytes(StandardCharsets.ISO_8859_1));
  }

  void noteDirectory(BlockFile file, ReportedPath place) {
    if (place.equals(ReportedPath.ROOT)
        || (place.isInRoot()
            && text(place.name()).startsWith(NAME)
            && !holds(file.inode.number()))) {
      directories.put(text(place.name()), file);
    }
  }

  /** Takes a detached inode that has been visited. */
  void add(Inode inode, ReportedPath place) {
    strays.put(inode.number(), new Stray(inode, place));
  }

  boolean holds(long number) {
    return strays.containsKey(number);
  }

  /** Makes the entries. The inodes' other corrections must be done. */
  void adopt() {
    if (strays.isEmpty()) {
      return;
    }
    Inserter root = new Inserter(Objects.requireNonNull(directories.get("")));
    String name = NAME;
    for (int suffix = 1; root.names.contains(name) && !directories.containsKey(name); suffix++) {
      name = NAME + "." + suffix;
    }
    BlockFile existing = directories.get(name);
    BlockFile home = existing != null ? existing : create();
    Inserter inserter = new Inserter(home);
    for (Stray stray : strays.values()) {
      inserter.insert(nameFor(stray.inode.number(), stray.place), stray.inode);
    }
    home.settle();
    if (existing == null) {
      root.insert(name, home.inode);
      root.file.settle();
    } else {
      survey.draft.writeEarly(home.inode.block().address());
    }
    survey.geometry.anchorAddresses().forEach(survey.draft::writeEarly);
  }

  private BlockFile create() {
    Inode inode =
        survey.newDirectory(survey.locator.freeNumber(), survey.anchors.anchor.takeGeneration());
    return new BlockFile(survey, inode, block -> true);
  }

  /** Adds entries to one directory. */
  private final class Inserter {
    private final BlockFile file;
    private final Set<String> names = new HashSet<>();
    private long index;

    Inserter(BlockFile file) {
      this.file = file;
      for (long number : file.indexes()) {
        if (number < Bucket.FIRST_INDEX) {
          records(file.get(number)).entries().forEach(entry -> names.add(text(entry.name())));
        }
      }
    }

    private DirectoryBlock records(Block block) {
      return new DirectoryBlock(block, survey.superblock.embedsInodes());
    }

    void insert(String wanted, Inode inode) {
      String name = wanted;
      for (int suffix = 1; !names.add(name); suffix++) {
        name = wanted + "." + suffix;
      }
      DirectoryEntry entry = makeEntry(name.getBytes(StandardCharsets.ISO_8859_1));
      InodeFields.setOnlyName(inode, file.inode.number(), entry.position());
      if (entry.embeds()) {
        entry.embed(inode);
      } else {
        entry.link(inode, 0);
        survey.draft.writeEarly(survey.external.add(inode).address());
      }
      survey.draft.writeEarly(entry.block().address());
    }

    private DirectoryEntry makeEntry(byte[] name) {
      for (; ; index++) {
        boolean hole = file.find(index) == null;
        DirectoryBlock block = records(file.get(index));
        if (hole) {
          block.initialise();
        }
        DirectoryEntry entry = block.insert(name, survey.superblock.hash(name));
        if (entry != null) {
          return entry;
        }
      }
    }
  }
}
