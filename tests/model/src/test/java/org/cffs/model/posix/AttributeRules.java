package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Errno.E2BIG;
import static org.cffs.api.Errno.EACCES;
import static org.cffs.api.Errno.EEXIST;
import static org.cffs.api.Errno.ENODATA;
import static org.cffs.api.Errno.ENOSPC;
import static org.cffs.api.Errno.EOPNOTSUPP;
import static org.cffs.api.Errno.ERANGE;

import java.util.HashMap;
import java.util.Map;
import org.cffs.api.Attributes.Mode;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.api.Timestamp;

/** The calls that change modes, owners, times and extended attributes. */
public final class AttributeRules {
  private static final int MAX_VALUE_BYTES = 64 << 10;

  private AttributeRules() {}

  record Chmod(long inode, int permissions) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.changes(model.node(inode), false);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.change(Caller.ROOT, inode, new Change().permissions(permissions));
      ModelInode node = model.edit(inode);
      node.permissions = permissions;
      node.changed = model.now;
      node.attributes.computeIfPresent(
          ModelAcl.ACCESS,
          (name, value) -> ModelAcl.decode(value).withPermissions(permissions).encode());
      model.expect(inode, stat);
    }
  }

  /** Sets both owners. */
  public record Chown(Caller caller, long inode, int uid, int gid) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      ModelInode node = model.node(inode);
      outlook.needs(caller, node, SpaceOracle.spaceBound(node, outlook.blockBytes));
      outlook.changes(node, false);
      outlook.needsFile = true;
      outlook.payers.addAll(Owner.of(uid, gid));
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.change(caller, inode, new Change().uid(uid).gid(gid));
      ModelInode node = model.edit(inode);
      node.uid = uid;
      node.gid = gid;
      node.changed = model.now;
      if (!node.isDirectory()) {
        node.attributes.remove(DataRules.CAPABILITY);
      }
      model.expect(inode, stat);
    }
  }

  record SetTimes(long inode, Timestamp accessed, Timestamp modified, boolean all) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.changes(model.node(inode), false);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Change change = new Change().accessed(accessed).modified(modified);
      Stat stat =
          fs.change(Caller.ROOT, inode, all ? change.changed(modified).born(accessed) : change);
      ModelInode node = model.edit(inode);
      node.accessed = accessed;
      node.modified = modified;
      node.changed = all ? modified : model.now;
      node.born = all ? accessed : node.born;
      model.expect(inode, stat);
    }
  }

  /** Sets an extended attribute or an ACL. */
  public record SetAttribute(Caller caller, long inode, String name, String value, Mode mode)
      implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      checkName(outlook, name);
      outlook.failsIf(value.length() > MAX_VALUE_BYTES, E2BIG);
      ModelInode node = model.node(inode);
      outlook.failsIf(name.equals(ModelAcl.DEFAULT) && !node.isDirectory(), EACCES);
      outlook.failsIf(mode == Mode.CREATE && node.attributes.containsKey(name), EEXIST);
      outlook.failsIf(mode == Mode.REPLACE && !node.attributes.containsKey(name), ENODATA);
      outlook.changes(node, false);
      outlook.needs(caller, node, 0);
      Map<String, String> after = new HashMap<>(node.attributes);
      after.put(name, value);
      int bytes =
          after.entrySet().stream()
              .mapToInt(e -> e.getKey().length() + e.getValue().length())
              .sum();
      outlook.failsIf(bytes > outlook.blockBytes, ENOSPC);
      if (bytes + 16 * after.size() + 128 > outlook.blockBytes) {
        outlook.permitted.add(ENOSPC);
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.attributes().set(caller, inode, Bytes.of(name), Bytes.of(value), mode);
      ModelInode node = model.edit(inode);
      node.changed = model.now;
      if (name.equals(ModelAcl.ACCESS)) {
        node.setAccessAcl(ModelAcl.decode(value));
      } else {
        node.attributes.put(name, value);
      }
    }

    @Override
    public String toString() {
      return "SetAttribute[%s, %d, %s, %d bytes, %s]"
          .formatted(caller, inode, name, value.length(), mode);
    }
  }

  /** Removes an attribute, which takes a block if the others were shared. */
  public record RemoveAttribute(long inode, String name) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      checkName(outlook, name);
      outlook.failsIf(!model.node(inode).attributes.containsKey(name), ENODATA);
      outlook.changes(model.node(inode), false);
      if (model.node(inode).attributes.size() > 1) {
        outlook.needs(Caller.ROOT, model.node(inode), 0);
      }
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.attributes().remove(inode, Bytes.of(name));
      ModelInode node = model.edit(inode);
      node.attributes.remove(name);
      node.changed = model.now;
    }
  }

  record GetAttributes(long inode, String name) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      model.node(inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] value = fs.attributes().get(inode, Bytes.of(name));
      Map<String, String> attributes = model.node(inode).attributes;
      assertThat(value == null ? null : Bytes.text(value)).isEqualTo(attributes.get(name));
      assertThat(fs.attributes().list(inode).stream().map(Bytes::text))
          .containsExactlyInAnyOrderElementsOf(attributes.keySet());
    }
  }

  private static void checkName(Outlook outlook, String name) {
    outlook.failsIf(name.length() > FileSystem.MAX_NAME_BYTES, ERANGE);
    outlook.failsIf(name.startsWith("other."), EOPNOTSUPP);
  }
}
