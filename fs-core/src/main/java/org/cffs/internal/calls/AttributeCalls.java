package org.cffs.internal.calls;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.api.Attributes;
import org.cffs.api.Attributes.Mode;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Placement;
import org.cffs.internal.commit.RequestRunner;
import org.cffs.internal.file.AttributeStore;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.format.Names;
import org.cffs.internal.inode.Inodes;
import org.cffs.internal.inode.Protection;
import org.cffs.internal.layout.Goals;
import org.cffs.internal.request.Requester;
import org.cffs.internal.request.Transaction;
import org.jspecify.annotations.Nullable;

/** The rules of extended attributes: their namespaces, ACLs, and the two that steer layout. */
public final class AttributeCalls implements Attributes {
  private static final int MAX_VALUE_BYTES = 64 << 10;
  private static final int MAX_KEY_BYTES = 255;
  private static final String PLACE = "cffs.place";
  private static final String STRICT = ",strict";
  private static final List<String> NAMESPACES = List.of("user.", "trusted.", "security.");

  private final Transaction transaction;
  private final Inodes inodes;
  private final AttributeStore attributes;
  private final Goals goals;
  private final RequestRunner requests;
  private final GroupingKeys keys;
  private final LayoutCalls layout;

  public AttributeCalls(
      Transaction transaction,
      Inodes inodes,
      AttributeStore attributes,
      Goals goals,
      RequestRunner requests,
      GroupingKeys keys,
      LayoutCalls layout) {
    this.transaction = transaction;
    this.inodes = inodes;
    this.attributes = attributes;
    this.goals = goals;
    this.requests = requests;
    this.keys = keys;
    this.layout = layout;
  }

  private static String text(byte[] bytes) {
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.ISO_8859_1);
  }

  private static String checked(byte[] bytes) {
    refuseIf(bytes.length == 0 || bytes.length > AttributeBlock.MAX_NAME_BYTES, Errno.ERANGE);
    String name = text(bytes);
    refuseIf(Names.hasNul(bytes) || NAMESPACES.contains(name), Errno.EINVAL);
    boolean known = Acl.isAclName(name) || name.equals(PLACE) || name.equals(AttributeBlock.KEY);
    for (String namespace : NAMESPACES) {
      known |= name.startsWith(namespace);
    }
    refuseIf(!known, Errno.EOPNOTSUPP);
    return name;
  }

  @Override
  public byte @Nullable [] get(long number, byte[] name) {
    String key = checked(name);
    return requests.read(() -> Optional.ofNullable(find(inodes.live(number), key))).orElse(null);
  }

  private byte @Nullable [] find(Inode inode, String name) {
    if (!name.equals(PLACE)) {
      return inode.attributes() == 0 ? null : attributes.load(inode).get(name);
    }
    Placement placement = inode.placement();
    return placement == null
        ? null
        : bytes(placement.cylinderGroup() + (placement.strict() ? STRICT : ""));
  }

  @Override
  public List<byte[]> list(long number) {
    return requests.read(() -> attributes.load(inodes.live(number))).keySet().stream()
        .filter(name -> !name.equals(AttributeBlock.KEY))
        .map(AttributeCalls::bytes)
        .toList();
  }

  @Override
  public void set(Caller caller, long number, byte[] name, byte[] value, Mode mode) {
    String key = checked(name);
    refuseIf(value.length > MAX_VALUE_BYTES, Errno.E2BIG);
    if (key.equals(PLACE)) {
      Placement placement = parse(text(value));
      requests.inspect(() -> requireMode(changeable(number).placement() != null, mode));
      layout.place(List.of(number), placement);
    } else if (Acl.isAclName(key)) {
      requests.perform(Requester.of(caller), () -> setAcl(changeable(number), key, value));
    } else {
      boolean steers = key.equals(AttributeBlock.KEY);
      refuseIf(
          steers && (value.length == 0 || value.length > MAX_KEY_BYTES || Names.hasNul(value)),
          Errno.EINVAL);
      requests.perform(
          Requester.of(caller),
          () -> {
            Inode inode = changeable(number);
            put(inode, key, value, mode);
            if (steers) {
              layout.moveToKey(inode);
            }
          });
    }
  }

  private Inode changeable(long number) {
    Inode inode = inodes.live(number);
    Protection.checkChange(inode);
    return inode;
  }

  private static Placement parse(String value) {
    Matcher matcher = Pattern.compile("([0-9]{1,9})(" + STRICT + ")?").matcher(value);
    refuseIf(!matcher.matches(), Errno.EINVAL);
    return new Placement(Integer.parseInt(matcher.group(1)), matcher.group(2) != null);
  }

  private static void requireMode(boolean exists, Mode mode) {
    refuseIf(exists && mode == Mode.CREATE, Errno.EEXIST);
    refuseIf(!exists && mode == Mode.REPLACE, Errno.ENODATA);
  }

  /** Sets an attribute, or with null removes it. */
  private void put(Inode inode, String name, byte @Nullable [] value, Mode mode) {
    SortedMap<String, byte[]> values = attributes.load(inode);
    boolean existed = (value == null ? values.remove(name) : values.put(name, value)) != null;
    requireMode(existed, mode);
    if (existed || value != null) {
      attributes.store(inode, values, goals.beside(inode).address());
    }
    if (name.equals(AttributeBlock.KEY)) {
      inode.setKey(value == null ? 0 : keys.of(value));
    } else {
      inode.setTime(Time.CHANGED, transaction.now());
    }
  }

  private void setAcl(Inode inode, String name, byte[] value) {
    refuseIf(inode.type() == FileType.SYMLINK, Errno.EOPNOTSUPP);
    if (Acl.isEmpty(value)) {
      put(inode, name, null, Mode.SET);
      return;
    }
    refuseIf(!Acl.isValid(value), Errno.EINVAL);
    Acl acl = new Acl(value);
    boolean access = name.equals(Acl.ACCESS);
    refuseIf(!access && !inode.isDirectory(), Errno.EACCES);
    if (access) {
      inode.setPermissions((inode.permissions() & ~Inode.ACCESS_BITS) | acl.permissions());
    }
    put(inode, name, access && acl.isMinimal() ? null : value, Mode.SET);
  }

  @Override
  public void remove(long number, byte[] name) {
    String key = checked(name);
    requests.perform(
        Requester.ROOT,
        () -> {
          Inode inode = changeable(number);
          if (key.equals(PLACE)) {
            requireMode(inode.placement() != null, Mode.REPLACE);
            inode.setPlacement(null);
          } else if (Acl.isAclName(key)) {
            setAcl(inode, key, new byte[0]);
          } else {
            put(inode, key, null, Mode.REPLACE);
          }
        });
  }
}
