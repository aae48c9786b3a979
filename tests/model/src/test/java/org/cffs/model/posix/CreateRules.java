package org.cffs.model.posix;

import static org.cffs.api.Errno.EEXIST;
import static org.cffs.api.Errno.ENAMETOOLONG;
import static org.cffs.api.Errno.ENOENT;
import static org.cffs.api.Errno.ENOTDIR;
import static org.cffs.api.Errno.EPERM;

import java.util.Objects;
import java.util.stream.Collectors;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;

/** The calls that make inodes and names. */
public final class CreateRules {
  private CreateRules() {}

  /** Makes anything but a symlink. */
  public record Create(
      Caller caller, long directory, String name, FileType type, int permissions, int umask)
      implements Call {
    private static final long DEVICE = (259L << 32) | 70_000;

    @Override
    public void foresee(Model model, Outlook outlook) {
      foreseeName(model, outlook, caller, directory, name);
      foreseeInode(model, outlook, caller, directory);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      long device = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE ? DEVICE : 0;
      int mode = type.bits() | permissions;
      Stat stat = fs.create(caller, directory, Bytes.of(name), mode, umask, device);
      ModelInode node =
          add(
              model,
              caller,
              directory,
              blank(stat.inode(), stat.generation(), type, device, model.now));
      inheritPermissions(node, model.node(directory), permissions, umask);
      if (node.isDirectory()) {
        node.links++;
        node.parent = directory;
        model.edit(directory).links++;
      }
      model.putName(directory, name, node.inode);
      model.expect(node.inode, stat);
    }
  }

  record CreateUnnamed(Caller caller, long directory, int permissions, int umask) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      foreseeParent(model, outlook, caller, directory);
      foreseeInode(model, outlook, caller, directory);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.createUnnamed(caller, directory, permissions, umask);
      ModelInode node =
          add(
              model,
              caller,
              directory,
              blank(stat.inode(), stat.generation(), FileType.REGULAR, 0, model.now));
      inheritPermissions(node, model.node(directory), permissions, umask);
      node.links = 0;
      model.retained.put(node.inode, 1L);
      model.linkable.add(node.inode);
      model.expect(node.inode, stat);
    }
  }

  record Symlink(Caller caller, long directory, String name, int targetBytes) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(targetBytes == 0, ENOENT);
      outlook.failsIf(targetBytes > FileSystem.MAX_SYMLINK_BYTES, ENAMETOOLONG);
      foreseeName(model, outlook, caller, directory, name);
      foreseeInode(model, outlook, caller, directory);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] target =
          Bytes.of(Bytes.text(Bytes.random(targetBytes, targetBytes)).replace('\0', '/'));
      Stat stat = fs.symlink(caller, directory, Bytes.of(name), target.clone());
      ModelInode node =
          add(
              model,
              caller,
              directory,
              blank(stat.inode(), stat.generation(), FileType.SYMLINK, 0, model.now));
      node.permissions = ModelInode.ACCESS_BITS;
      node.sizeBytes = targetBytes;
      node.content.write(0, target, targetBytes);
      model.putName(directory, name, node.inode);
      model.expect(node.inode, stat);
    }
  }

  /** Gives an inode one more name. */
  public record Link(Caller caller, long inode, long directory, String name) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      foreseeName(model, outlook, caller, directory, name);
      ModelInode node = model.node(inode);
      outlook.failsIf(node.isDirectory(), EPERM);
      outlook.changes(node, false);
      outlook.failsIf(node.links == 0 && !model.linkable.contains(inode), ENOENT);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.link(caller, inode, directory, Bytes.of(name));
      ModelInode node = model.edit(inode);
      node.links++;
      node.changed = model.now;
      model.linkable.remove(inode);
      model.putName(directory, name, inode);
      model.expect(inode, stat);
    }
  }

  /** A rename that leaves a character device 0:0, with no permissions, under the old name. */
  record RenameWithWhiteout(NameRules.Rename rename) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(rename.mode() == FileSystem.Rename.EXCHANGE, Errno.EINVAL);
      rename.foresee(model, outlook);
      outlook.needs(rename.caller(), model.node(rename.from()), 0);
      foreseeInode(model, outlook, rename.caller(), rename.from());
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      long from = rename.from();
      byte[] oldName = Bytes.of(rename.fromName());
      fs.renameWithWhiteout(
          rename.caller(), from, oldName, rename.to(), Bytes.of(rename.toName()), rename.mode());
      rename.apply(model);
      if (!model.node(from).entries.containsKey(rename.fromName())) {
        Stat stat = Objects.requireNonNull(fs.lookup(from, oldName));
        ModelInode node =
            blank(stat.inode(), stat.generation(), FileType.CHARACTER_DEVICE, 0, model.now);
        inheritPermissions(add(model, rename.caller(), from, node), model.node(from), 0, 0);
        model.putName(from, rename.fromName(), node.inode);
        model.expect(node.inode, stat);
      }
    }
  }

  private static ModelInode foreseeParent(
      Model model, Outlook outlook, Caller caller, long directory) {
    ModelInode parent = model.node(directory);
    outlook.failsIf(!parent.isDirectory(), ENOTDIR);
    outlook.failsIf(parent.links == 0, ENOENT);
    outlook.changes(parent, true);
    outlook.needs(caller, parent, 0);
    return parent;
  }

  private static void foreseeName(
      Model model, Outlook outlook, Caller caller, long directory, String name) {
    outlook.checkName(name);
    ModelInode parent = foreseeParent(model, outlook, caller, directory);
    outlook.failsIf(parent.entries.containsKey(name), EEXIST);
  }

  private static void foreseeInode(Model model, Outlook outlook, Caller caller, long directory) {
    outlook.needsFile = true;
    outlook.payers.addAll(Owner.of(caller.uid(), groupFor(caller, model.node(directory))));
  }

  private static int groupFor(Caller caller, ModelInode parent) {
    return (parent.permissions & ModelInode.SETGID) != 0 ? parent.gid : caller.gid();
  }

  static ModelInode blank(long inode, int generation, FileType type, long device, Timestamp now) {
    return new ModelInode(
        new Stat(inode, generation, type, 0, 1, 0, 0, 0, 0, device, now, now, now, now));
  }

  private static ModelInode add(Model model, Caller caller, long directory, ModelInode node) {
    ModelInode parent = model.node(directory);
    node.uid = caller.uid();
    node.gid = groupFor(caller, parent);
    node.placement = parent.placement;
    node.key = parent.key;
    node.flags =
        parent.flags.stream()
            .filter(flag -> flag == InodeFlag.NO_DUMP || flag == InodeFlag.NO_ACCESS_TIME)
            .collect(Collectors.toSet());
    model.add(node);
    return node;
  }

  private static void inheritPermissions(
      ModelInode node, ModelInode parent, int permissions, int umask) {
    node.permissions =
        permissions | (node.isDirectory() ? parent.permissions & ModelInode.SETGID : 0);
    String inherited = parent.attributes.get(ModelAcl.DEFAULT);
    if (inherited == null) {
      node.permissions &= ~umask;
      return;
    }
    ModelAcl acl = ModelAcl.decode(inherited);
    node.setAccessAcl(acl.withPermissions(acl.permissions() & permissions));
    if (node.isDirectory()) {
      node.attributes.put(ModelAcl.DEFAULT, inherited);
    }
  }
}
