package org.cffs.internal.engine;

import static org.cffs.internal.request.Refusal.refuseIf;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.Errno;
import org.cffs.api.FileType;
import org.cffs.api.Layout.Placement;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.AttributeBlock;
import org.cffs.internal.format.Inode;
import org.cffs.internal.format.Inode.Time;
import org.cffs.internal.format.Names;
import org.cffs.internal.request.Claim;
import org.jspecify.annotations.Nullable;

/** The rules of extended attributes: their namespaces, ACLs, and the two that steer layout. */
final class AttributeCalls implements Attributes {
  private static final int MAX_VALUE_BYTES = 64 << 10;
  private static final int MAX_KEY_BYTES = 255;
  private static final String PLACE = "cffs.place";
  private static final String STRICT = ",strict";
  private static final List<String> NAMESPACES = List.of("user.", "trusted.", "security.");

  private final Layers layers;
  private final Requests requests;
  private final LayoutCalls layout;

  AttributeCalls(Layers layers, Requests requests, LayoutCalls layout) {
    this.layers = layers;
    this.requests = requests;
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
    return requests.read(() -> Optional.ofNullable(find(layers.live(number), key))).orElse(null);
  }

  private byte @Nullable [] find(Inode inode, String name) {
    if (!name.equals(PLACE)) {
      return inode.attributes() == 0 ? null : layers.attributes.load(inode).get(name);
    }
    Placement placement = inode.placement();
    return placement == null
        ? null
        : bytes(placement.cylinderGroup() + (placement.strict() ? STRICT : ""));
  }

  @Override
  public List<byte[]> list(long number) {
    return requests.read(() -> layers.attributes.load(layers.live(number))).keySet().stream()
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
      requireMode(get(number, name) != null, mode);
      layout.place(List.of(number), placement);
    } else if (Acl.isAclName(key)) {
      requests.perform(Claim.of(caller), () -> setAcl(layers.live(number), key, value));
    } else {
      boolean steers = key.equals(AttributeBlock.KEY);
      refuseIf(
          steers && (value.length == 0 || value.length > MAX_KEY_BYTES || Names.hasNul(value)),
          Errno.EINVAL);
      requests.perform(
          Claim.of(caller),
          () -> {
            Inode inode = layers.live(number);
            put(inode, key, value, mode);
            if (steers) {
              layout.moveToKey(inode);
            }
          });
    }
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
    SortedMap<String, byte[]> attributes = layers.attributes.load(inode);
    boolean existed =
        (value == null ? attributes.remove(name) : attributes.put(name, value)) != null;
    requireMode(existed, mode);
    if (existed || value != null) {
      layers.attributes.store(inode, attributes, layers.goals.beside(inode).address());
    }
    if (name.equals(AttributeBlock.KEY)) {
      inode.setKey(value == null ? 0 : layers.keys.of(value));
    } else {
      inode.setTime(Time.CHANGED, layers.transaction.now());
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
        Claim.HIDDEN,
        () -> {
          Inode inode = layers.live(number);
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
