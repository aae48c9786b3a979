package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Errno.ENOTTY;
import static org.cffs.api.Errno.EPERM;

import java.util.Set;
import org.cffs.api.Caller;
import org.cffs.api.Change;
import org.cffs.api.FileSystem;
import org.cffs.api.InodeFlag;
import org.cffs.api.Stat;

/** The calls on the flags of chattr(1). The other rules say what each flag forbids. */
public final class FlagRules {
  private FlagRules() {}

  /** Replaces an inode's flags. */
  public record SetFlags(long inode, Set<InodeFlag> flags) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      ModelInode node = model.node(inode);
      outlook.failsIf(!node.isRegular() && !node.isDirectory(), ENOTTY);
      boolean stays = node.isImmutable() && flags.contains(InodeFlag.IMMUTABLE);
      outlook.failsIf(stays && !flags.equals(node.flags), EPERM);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.setFlags(inode, flags);
      ModelInode node = model.edit(inode);
      node.flags = flags;
      node.changed = model.now;
      assertThat(fs.flags(inode)).isEqualTo(flags);
      assertThat(flags).allMatch(flag -> fs.volume().features().contains(flag.feature()));
    }
  }

  /** The one change of times that an append-only inode allows. */
  record Touch(long inode) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(model.node(inode).isImmutable(), EPERM);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      Stat stat = fs.change(Caller.ROOT, inode, new Change().touch());
      ModelInode node = model.edit(inode);
      node.modify(model.now);
      node.accessed = model.now;
      model.expect(inode, stat);
    }
  }
}
