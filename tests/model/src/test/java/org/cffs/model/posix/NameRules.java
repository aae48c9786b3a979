package org.cffs.model.posix;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Errno.EEXIST;
import static org.cffs.api.Errno.EINVAL;
import static org.cffs.api.Errno.EISDIR;
import static org.cffs.api.Errno.ENOENT;
import static org.cffs.api.Errno.ENOTDIR;
import static org.cffs.api.Errno.ENOTEMPTY;
import static org.cffs.api.Errno.EPERM;
import static org.cffs.api.Errno.ESTALE;

import java.util.List;
import org.cffs.api.Caller;
import org.cffs.api.Entry;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/** The calls that find, move and remove names, and that keep an inode alive without one. */
public final class NameRules {

  private NameRules() {}

  record Lookup(long directory, String name) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      find(model, outlook, directory, name);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.lookup(directory, Bytes.of(name));
      Long inode = model.node(directory).entries.get(name);
      assertThat(stat == null ? null : stat.inode()).isEqualTo(inode);
      if (stat != null) {
        model.expect(stat.inode(), stat);
      }
    }
  }

  /** Starts or continues the listing of a directory, which goes on across all other calls. */
  record ListMore(long directory, int limit) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(!model.node(directory).isDirectory(), ENOTDIR);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Model.Listing listing = model.listings.getOrDefault(directory, new Model.Listing());
      List<Entry> entries = fs.list(directory, listing.position, limit);
      ModelInode node = model.node(directory);
      if (listing.position == 0) {
        listing.owed.addAll(node.entries.keySet());
      }
      assertThat(entries).hasSizeLessThanOrEqualTo(limit);
      for (Entry entry : entries) {
        String name = Bytes.text(entry.name());
        assertThat(node.entries.get(name)).as("inode of %s", name).isEqualTo(entry.stat().inode());
        model.expect(entry.stat().inode(), entry.stat());
        assertThat(listing.given.add(name)).as("%s is listed only once", name).isTrue();
        assertThat(entry.next()).isGreaterThanOrEqualTo(3);
        listing.owed.remove(name);
        listing.position = entry.next();
      }
      model.listings.put(directory, listing);
      if (entries.isEmpty()) {
        assertThat(listing.owed).as("names that stayed but were not listed").isEmpty();
        model.listings.remove(directory);
      }
      model.access(directory);
    }
  }

  /** Removes a name, with rmdir's rules or with unlink's. */
  public record Remove(long directory, String name, boolean rmdir) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      ModelInode node = find(model, outlook, directory, name);
      outlook.failsIf(node == null, ENOENT);
      if (node != null) {
        outlook.changes(model.node(directory), false);
        outlook.changes(node, false);
        foreseeRemoval(outlook, node, rmdir);
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      if (rmdir) {
        fs.removeDirectory(directory, Bytes.of(name));
      } else {
        fs.unlink(directory, Bytes.of(name));
      }
      long inode = requireNonNull(model.node(directory).entries.get(name));
      model.removeName(directory, name);
      model.dropLink(inode);
    }
  }

  /** Moves a name, or exchanges two. */
  public record Rename(
      Caller caller, long from, String fromName, long to, String toName, FileSystem.Rename mode)
      implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.checkName(toName);
      ModelInode source = find(model, outlook, from, fromName);
      outlook.failsIf(source == null, ENOENT);
      ModelInode target = find(model, outlook, to, toName);
      boolean exchange = mode == FileSystem.Rename.EXCHANGE;
      outlook.failsIf(model.node(to).links == 0 || (exchange && target == null), ENOENT);
      outlook.failsIf(mode == FileSystem.Rename.NO_REPLACE && target != null, EEXIST);
      if (source == null || source == target) {
        return;
      }
      outlook.failsIf(contains(model, source, to), EINVAL);
      outlook.changes(model.node(from), false);
      outlook.changes(source, false);
      outlook.changes(model.node(to), target == null);
      outlook.failsIf(target != null && target.isProtected(), EPERM);
      if (target == null) {
        outlook.needs(caller, model.node(to), 0);
      } else if (exchange) {
        outlook.failsIf(contains(model, target, from), EINVAL);
      } else {
        outlook.failsIf(contains(model, target, from), ENOTEMPTY);
        foreseeRemoval(outlook, target, source.isDirectory());
      }
    }

    private static boolean contains(Model model, ModelInode ancestor, long directory) {
      return model.node(directory).isDirectory() && model.isWithin(directory, ancestor.inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.rename(caller, from, Bytes.of(fromName), to, Bytes.of(toName), mode);
      apply(model);
    }

    void apply(Model model) {
      Long source = requireNonNull(model.node(from).entries.get(fromName));
      Long target = model.node(to).entries.get(toName);
      if (source.equals(target)) {
        return;
      }
      if (mode == FileSystem.Rename.EXCHANGE) {
        move(model, requireNonNull(target), from, fromName);
      } else {
        model.removeName(from, fromName);
        if (target != null) {
          model.dropLink(target);
        }
      }
      move(model, source, to, toName);
    }

    private static void move(Model model, long inode, long directory, String name) {
      model.putName(directory, name, inode);
      ModelInode node = model.edit(inode);
      node.changed = model.now;
      if (node.isDirectory()) {
        model.edit(node.parent).links--;
        model.edit(directory).links++;
        node.parent = directory;
      }
    }
  }

  /** Retains an inode by a stat that may date from an earlier life of its number. */
  public record Retain(long inode, boolean staleGeneration) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(staleGeneration, ESTALE);
      model.node(inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat s = fs.stat(inode);
      int generation = staleGeneration ? s.generation() - 1 : s.generation();
      fs.retain(CreateRules.blank(inode, generation, s.type(), 0, model.now).stat());
      model.retained.merge(inode, 1L, Long::sum);
    }
  }

  record Release(long inode, long count) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      model.node(inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.release(inode, count);
      model.release(inode, count);
    }
  }

  private static @Nullable ModelInode find(
      Model model, Outlook outlook, long directory, String name) {
    outlook.checkName(name);
    ModelInode parent = model.node(directory);
    outlook.failsIf(!parent.isDirectory(), ENOTDIR);
    Long inode = parent.entries.get(name);
    return inode == null ? null : model.node(inode);
  }

  private static void foreseeRemoval(Outlook outlook, ModelInode node, boolean asDirectory) {

    outlook.failsIf(asDirectory && !node.isDirectory(), ENOTDIR);
    outlook.failsIf(!asDirectory && node.isDirectory(), EISDIR);
    outlook.failsIf(asDirectory && !node.entries.isEmpty(), ENOTEMPTY);
  }
}
