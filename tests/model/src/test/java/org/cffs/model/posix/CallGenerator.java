package org.cffs.model.posix;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import org.cffs.api.Attributes.Mode;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.FileSystem.Allocation;
import org.cffs.api.FileType;
import org.cffs.api.InodeFlag;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Quotas;
import org.cffs.api.Quotas.Limits;

/** Draws one call for the model's present state. */
public final class CallGenerator {
  static final long UNUSED_INODE = 1L << 30;

  /** A longer fallocate need not be atomic. */
  private static final int ONE_STEP_BYTES = 64 << 10;

  private final Random random;
  private final Model model;
  private final Mix mix;
  private final Arguments any;
  private final List<Supplier<Call>> choices = new ArrayList<>();

  private CallGenerator(Random random, Model model, Mix mix) {
    this.random = random;
    this.model = model;
    this.mix = mix;
    any = new Arguments(random, model, mix);
  }

  public static Call next(Oracle oracle, Mix mix, Random random) {
    CallGenerator generator = new CallGenerator(random, oracle.model(), mix);
    generator.offerAll();
    generator.offerFavourites();
    return generator.any.oneOf(generator.choices).get();
  }

  /** Draws one of the calls that no mix has: those on flags, and renames that leave whiteouts. */
  public static Call nextOnFlags(Oracle oracle, Random random) {
    CallGenerator generator = new CallGenerator(random, oracle.model(), Mix.EVERYTHING);
    generator.offer(4, generator::setFlags);
    generator.offer(2, generator::append);
    generator.offer(1, () -> new FlagRules.Touch(generator.any.inode(node -> true)));
    generator.offer(3, () -> new CreateRules.RenameWithWhiteout(generator.rename()));
    return generator.any.oneOf(generator.choices).get();
  }

  private void offer(int weight, Supplier<Call> choice) {
    for (int i = 0; i < weight; i++) {
      choices.add(choice);
    }
  }

  private void offerAll() {
    offerNames(1);
    offerData(1);
    offer(3, this::changeInode);
    offer(4, this::attribute);
    offer(1, this::move);
    offer(2, LayoutRules.Sync::new);
    offer(model.root == FileSystem.ROOT ? 1 : 0, this::quota);
  }

  private void offerFavourites() {
    boolean fewFiles =
        model.nodes.values().stream().filter(ModelInode::isRegular).limit(3).count() < 3;
    offer(fewFiles ? 30 : 0, () -> create(FileType.REGULAR));
    switch (mix) {
      case NAMES -> offerNames(8);
      case DATA -> offerData(10);
      case LARGE_DIRECTORY -> {
        offerNames(4);
        offer(model.now.seconds() / 2000 % 3 == 2 ? 0 : 200, () -> create(FileType.REGULAR));
        offer(50, this::remove);
      }
      case SPARSE -> {
        offer(1500, this::write);
        offer(100, this::allocate);
        offer(20, LayoutRules.Sync::new);
      }
      case FULL -> {
        offer(120, this::write);
        offer(6, LayoutRules.Sync::new);
      }
      case QUOTAS -> {
        offer(20, this::write);
        offer(8, this::changeInode);
        offer(model.root == FileSystem.ROOT ? 3 : 0, this::quota);
      }
      case MOVES -> {
        offer(15, () -> create(FileType.REGULAR));
        offer(50, this::write);
        offer(10, this::move);
        offer(8, LayoutRules.Sync::new);
      }
      default -> offer(1, this::write);
    }
  }

  private void offerNames(int scale) {
    offer(3 * scale, () -> create(FileType.REGULAR));
    offer(scale, () -> create(FileType.DIRECTORY));
    offer(scale, this::createOddity);
    offer(2 * scale, this::link);
    offer(5 * scale, this::remove);
    offer(4 * scale, this::rename);
    offer(2 * scale, this::retainOrRelease);
    offer(scale, this::lookup);
    offer(2 * scale, () -> new NameRules.ListMore(any.directory(), 1 + random.nextInt(20)));
  }

  private void offerData(int scale) {
    offer(7 * scale, this::write);
    offer(4 * scale, this::read);
    offer(2 * scale, this::allocate);
    offer(2 * scale, this::truncate);
  }

  private Call create(FileType type) {
    int umask = any.oneOf(List.of(0, 0b000_010_010, 0b000_111_111));
    return new CreateRules.Create(
        any.caller(), any.directory(), any.newName(), type, any.permissions(), umask);
  }

  private Call createOddity() {
    FileType type = any.oneOf(List.of(FileType.values()));
    if (type == FileType.SYMLINK || any.oneIn(3)) {
      int length = any.oneOf(List.of(0, 1, random.nextInt(300), 1000, 4095, 4096));
      return new CreateRules.Symlink(any.caller(), any.directory(), any.newName(), length);
    }
    return any.oneIn(2)
        ? create(type)
        : new CreateRules.CreateUnnamed(
            any.caller(), any.directory(), any.permissions(), 0b010_010);
  }

  private Call link() {
    long inode = any.inode(node -> !node.isDirectory());
    return new CreateRules.Link(any.caller(), inode, any.directory(), any.newName());
  }

  private long occupiedDirectory() {
    return mix == Mix.LARGE_DIRECTORY ? any.directory() : any.inode(n -> !n.entries.isEmpty());
  }

  private Call lookup() {
    long directory = occupiedDirectory();
    return new NameRules.Lookup(directory, any.oldName(directory));
  }

  private Call remove() {
    long directory = occupiedDirectory();
    String name = any.oldName(directory);
    ModelInode parent = model.nodes.get(directory);
    Long inode = parent == null ? null : parent.entries.get(name);
    boolean isDirectory = inode != null && model.node(inode).isDirectory();
    return new NameRules.Remove(directory, name, isDirectory != any.oneIn(20));
  }

  private NameRules.Rename rename() {
    long from = occupiedDirectory();
    long to = any.oneIn(3) ? from : any.directory();
    FileSystem.Rename mode =
        any.oneIn(2) ? FileSystem.Rename.REPLACE : any.oneOf(List.of(FileSystem.Rename.values()));
    String toName = any.oneIn(2) ? any.oldName(to) : any.newName();
    return new NameRules.Rename(any.caller(), from, any.oldName(from), to, toName, mode);
  }

  private Call retainOrRelease() {
    if (model.retained.size() <= random.nextInt(8)) {
      return new NameRules.Retain(any.inode(node -> true), any.oneIn(10));
    }
    var held = any.oneOf(List.copyOf(model.retained.entrySet()));
    return new NameRules.Release(held.getKey(), 1 + random.nextLong(held.getValue()));
  }

  private Call write() {
    long inode = any.file();
    if (mix == Mix.SPARSE && !any.oneIn(4)) {
      int most = model.nodes.values().stream().mapToInt(CallGenerator::pages).max().orElse(0);
      inode = any.exactly(node -> node.isRegular() && pages(node) == most);
    }
    long offset = any.oneIn(500) ? FileSystem.MAX_FILE_BYTES : any.offsetBytes(inode);
    Caller caller = any.oneIn(10) ? Caller.OWNER : any.caller();
    return new DataRules.Write(caller, inode, offset, any.lengthBytes(), random.nextInt());
  }

  private Call append() {
    ModelInode node = model.node(any.exactly(found -> found.isRegular() && found.isProtected()));
    return new DataRules.Write(
        any.caller(), node.inode, node.sizeBytes, any.lengthBytes(), random.nextInt());
  }

  private Call setFlags() {
    Set<InodeFlag> flags = EnumSet.allOf(InodeFlag.class);
    flags.removeIf(flag -> !any.oneIn(4));
    long inode = any.oneIn(3) ? any.inode(ModelInode::isProtected) : any.inode(node -> true);
    return new FlagRules.SetFlags(inode, flags);
  }

  private static int pages(ModelInode node) {
    return node.isRegular() ? node.content.pageNumbers().size() : 0;
  }

  private Call read() {
    if (any.oneIn(10)) {
      return new DataRules.ReadLink(any.inode(node -> node.type == FileType.SYMLINK));
    }
    long inode = any.file();
    int length = any.oneIn(20) ? 1 << 20 : any.lengthBytes();
    return any.oneIn(4)
        ? new DataRules.Seek(inode, any.offsetBytes(inode))
        : new DataRules.Read(inode, any.offsetBytes(inode), length, any.oneIn(10));
  }

  private Call truncate() {
    long inode = any.file();
    long size =
        any.oneIn(50) ? FileSystem.MAX_FILE_BYTES + random.nextInt(2) : any.offsetBytes(inode);
    return new DataRules.Truncate(any.caller(), inode, size);
  }

  private Call allocate() {
    long inode = any.file();
    Allocation mode = any.oneIn(4) ? Allocation.PUNCH : any.oneOf(List.of(Allocation.values()));
    long length = any.oneIn(50) ? 0 : Math.min(ONE_STEP_BYTES, any.lengthBytes());
    return new DataRules.Allocate(any.caller(), inode, mode, any.offsetBytes(inode), length);
  }

  private Call changeInode() {
    long inode = any.inode(node -> true);
    return switch (random.nextInt(3)) {
      case 0 -> new AttributeRules.Chmod(notSymlink(), any.permissions());
      case 1 -> new AttributeRules.Chown(any.caller(), inode, any.id(), any.id());
      default -> new AttributeRules.SetTimes(inode, any.time(), any.time(), any.oneIn(4));
    };
  }

  private long notSymlink() {
    return any.exactly(node -> node.type != FileType.SYMLINK);
  }

  private Call attribute() {
    long inode = any.exactly(node -> node.isRegular() || node.isDirectory());
    long holder = any.inode(node -> !node.attributes.isEmpty());
    Mode mode = any.oneIn(2) ? Mode.SET : any.oneOf(List.of(Mode.values()));
    return switch (random.nextInt(8)) {
      case 0 -> new AttributeRules.GetAttributes(holder, "user.a");
      case 1, 2 -> new AttributeRules.RemoveAttribute(holder, heldAttribute(holder));
      case 3 -> setAcl(notSymlink(), ModelAcl.ACCESS);
      case 4 ->
          setAcl(any.oneIn(10) ? inode : any.exactly(ModelInode::isDirectory), ModelAcl.DEFAULT);
      default ->
          new AttributeRules.SetAttribute(
              any.caller(), inode, any.attributeName(), any.attributeValue(), mode);
    };
  }

  private String heldAttribute(long inode) {
    ModelInode node = model.nodes.get(inode);
    boolean none = node == null || node.attributes.isEmpty() || any.oneIn(8);
    return none ? any.attributeName() : any.oneOf(List.copyOf(node.attributes.keySet()));
  }

  private Call setAcl(long inode, String name) {
    String value = ModelAcl.random(random).encode();
    return new AttributeRules.SetAttribute(any.caller(), inode, name, value, Mode.SET);
  }

  private Call move() {
    long inode = any.exactly(node -> node.isRegular() || node.isDirectory());
    int group = any.oneIn(20) ? 1_000_000 : random.nextInt(3);
    return switch (random.nextInt(8)) {
      case 0, 1, 2 ->
          new LayoutRules.Place(inode, new Placement(group, any.oneIn(3)), any.oneIn(2));
      case 3 -> new LayoutRules.SetKey(inode, "key" + random.nextInt(3));
      case 4 -> new LayoutRules.Trim();
      case 5 -> new LayoutRules.Defragment(inode, 1 + random.nextInt(20));
      default -> new LayoutRules.Defragment(any.oneIn(2) ? model.root : inode, Long.MAX_VALUE);
    };
  }

  private Call quota() {
    if (any.oneIn(5)) {
      return new QuotaRules.SetGrace(1 + random.nextInt(100));
    }
    Owner owner = new Owner(any.oneOf(List.of(Quotas.Kind.values())), any.id());
    boolean tight = mix == Mix.QUOTAS || any.oneIn(4);
    long bytes = tight ? random.nextLong(1 << 20) : 1L << 40;
    long files = tight ? random.nextLong(30) : 1L << 40;
    Limits limits = new Limits(maybe(bytes / 2), maybe(bytes), maybe(files / 2), maybe(files));
    return new QuotaRules.SetLimits(owner, limits);
  }

  private long maybe(long limit) {
    return any.oneIn(2) ? limit : 0;
  }
}
