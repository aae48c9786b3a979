package org.cffs.model.posix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.api.Errno.EINVAL;
import static org.cffs.api.Errno.EPERM;

import java.util.List;
import org.cffs.api.Attributes.Mode;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;

/** The calls that move data or write it out. None may change a content, time or inode number. */
public final class LayoutRules {
  private LayoutRules() {}

  /** Makes everything durable. */
  public record Sync() implements Call {
    @Override
    public void perform(FileSystem fs, Model model) {
      fs.sync();
    }
  }

  /** Moves an inode to a cylinder group, through the Java API or through {@code cffs.place}. */
  public record Place(long inode, Placement placement, boolean byAttribute) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.failsIf(placement.cylinderGroup() >= outlook.cylinderGroups, EINVAL);
      ModelInode node = model.node(inode);
      outlook.needs(Caller.ROOT, node, SpaceOracle.spaceBound(node, outlook.blockBytes));
      outlook.failsIf(byAttribute && node.isProtected(), EPERM);
      outlook.strictGroup = placement.strict() ? placement.cylinderGroup() : -1;
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      byte[] name = Bytes.of("cffs.place");
      byte[] value = Bytes.of(placement.cylinderGroup() + (placement.strict() ? ",strict" : ""));
      if (byAttribute) {
        fs.attributes().set(Caller.ROOT, inode, name, value, Mode.SET);
      } else {
        fs.layout().place(List.of(inode), placement);
      }
      model.edit(inode).placement = placement;
      assertThat(fs.attributes().get(inode, name)).isEqualTo(value);
      if (placement.strict()) {
        Range group = fs.layout().cylinderGroups().get(placement.cylinderGroup()).range();
        for (Range range : fs.layout().where(inode).ranges()) {
          assertThat(range.offsetBytes() - group.offsetBytes())
              .as("%s within %s", range, group)
              .isBetween(0L, group.lengthBytes() - range.lengthBytes());
        }
      }
    }
  }

  /** Sets {@code cffs.key}. */
  public record SetKey(long inode, String key) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.changes(model.node(inode), false);
      outlook.needs(Caller.ROOT, model.node(inode), ModelInode.SMALL_BYTES);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.attributes().set(Caller.ROOT, inode, Bytes.of("cffs.key"), Bytes.of(key), Mode.SET);
      model.edit(inode).key = fs.layout().where(inode).key();
      assertThat(model.node(inode).key).as("the key").isNotZero();
    }
  }

  /** Defragments a file or a tree, and stops once so many inodes are done. */
  public record Defragment(long inode, long stopAfter) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      model.node(inode);
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      assertThat(fs.layout().defragment(inode, stat -> true, done -> done < stopAfter))
          .isNotNegative();
    }
  }

  record Trim() implements Call {
    @Override
    public void perform(FileSystem fs, Model model) {
      assertThat(fs.layout().trim()).isBetween(0L, fs.volume().sizeBytes());
    }
  }
}
