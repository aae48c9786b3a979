package org.cffs.control.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Rename;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.request.KernelNames.Call;
import org.cffs.control.tree.Sweeper;
import org.cffs.control.tree.TreeEraser;
import org.cffs.control.tree.TreeWriter;
import org.cffs.control.tree.Warnings;
import org.cffs.internal.calls.StagingCalls.Slot;
import org.cffs.internal.format.Acl;

/**
 * Makes a new name for the tree or lone file that the input encodes. It is built in the staging
 * directory and then renamed, so it appears whole or not at all. It is durable on return.
 *
 * @param lenient as in {@link TreeWriter.Rules}
 */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record ImportTree(byte[] directory, byte[] name, boolean isTree, boolean lenient)
    implements ControlRequest<ImportTree.Report> {
  public ImportTree {
    requireNonNull(directory);
    requireNonNull(name);
  }

  /** The warnings say what was left out or changed. */
  public record Report(List<String> warnings) {}

  @Override
  public Class<Report> replyType() {
    return Report.class;
  }

  @Override
  public Report run(Context administrator) {
    administrator.requireAdministrator("import");
    Context context = administrator.withOrdinaryRights();
    FileSystem fs = context.fileSystem();
    Stat parent = context.resolve(directory);
    if (fs.lookup(parent.inode(), name) != null) {
      throw new FsException(Errno.EEXIST);
    }
    if (!context.mayChangeNames(parent)) {
      throw new FsException(Errno.EACCES);
    }
    FileType type = isTree ? FileType.DIRECTORY : FileType.REGULAR;
    Slot slot = TreeEraser.stagingOf(fs).create(context.caller(), parent.inode(), type);
    Warnings warnings = new Warnings();
    boolean published = false;
    try {
      fill(context, slot.stat().inode(), warnings);
      context.changeName(
          Call.making(type), parent.inode(), name, () -> publish(context, slot, parent));
      published = true;
    } catch (IOException | RequestException | FsException e) {
      throw new RequestException(e.getMessage() + "; nothing was imported", e);
    } finally {
      cleanUp(context, slot, published);
    }
    fs.sync();
    return new Report(warnings.list());
  }

  private void fill(Context context, long inode, Warnings warnings) throws IOException {
    FileSystem fs = context.fileSystem();
    for (String inherited : isTree ? List.of(Acl.ACCESS, Acl.DEFAULT) : List.of(Acl.ACCESS)) {
      fs.attributes().remove(inode, inherited.getBytes(ISO_8859_1));
    }
    Caller caller = context.caller();
    Set<Integer> groups = new HashSet<>(context.access().groups());
    groups.add(caller.gid());
    TreeWriter writer =
        new TreeWriter(
            fs,
            context.supervisor().input(),
            new TreeWriter.Rules(caller, groups, null, lenient),
            warnings,
            () -> context.supervisor().proceed(0, 0));
    if (isTree) {
      writer.fillDirectory(inode);
    } else {
      writer.fillFile(inode);
    }
  }

  private Stat publish(Context context, Slot slot, Stat parent) {
    FileSystem fs = context.fileSystem();
    Stat top = fs.stat(slot.stat().inode());
    fs.rename(
        context.caller(), slot.directory(), slot.name(), parent.inode(), name, Rename.NO_REPLACE);
    try {
      return fs.stat(top.inode());
    } catch (FsException unreadable) {
      return top; // The step must not fail once the tree has its name.
    }
  }

  /** What cannot be deleted now stays hidden, and goes when the file system is next mounted. */
  private static void cleanUp(Context context, Slot slot, boolean published) {
    try {
      if (published) {
        TreeEraser.stagingOf(context.fileSystem()).removeIfEmpty();
      } else {
        TreeEraser.erase(context.fileSystem(), slot, erased -> {});
      }
    } catch (FsException e) {
      Sweeper.log(e);
    }
    context.forgetCached(FileSystem.ROOT, false);
  }
}
