package org.cffs.nio;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** Reads and sets attributes by names such as "size" and "posix:permissions". */
final class NamedAttributes {
  static final Set<String> VIEWS = Set.of("basic", "owner", "posix", "unix", "user");

  /** The view "unix" has no interface. */
  static final Map<Class<?>, String> VIEW_NAMES =
      Map.of(
          BasicFileAttributeView.class,
          "basic",
          FileOwnerAttributeView.class,
          "owner",
          PosixFileAttributeView.class,
          "posix",
          UserDefinedFileAttributeView.class,
          "user");

  private static final Map<String, Function<StatAttributes, Object>> BASIC =
      Map.of(
          "size", StatAttributes::size,
          "creationTime", StatAttributes::creationTime,
          "lastAccessTime", StatAttributes::lastAccessTime,
          "lastModifiedTime", StatAttributes::lastModifiedTime,
          "fileKey", StatAttributes::fileKey,
          "isDirectory", StatAttributes::isDirectory,
          "isRegularFile", StatAttributes::isRegularFile,
          "isSymbolicLink", StatAttributes::isSymbolicLink,
          "isOther", StatAttributes::isOther);

  private static final Map<String, Function<StatAttributes, Object>> POSIX =
      extended(
          BASIC,
          Map.of(
              "owner", StatAttributes::owner,
              "group", StatAttributes::group,
              "permissions", StatAttributes::permissions));

  private static final Map<String, Function<StatAttributes, Object>> UNIX =
      extended(
          POSIX,
          Map.of(
              "mode", file -> file.stat().mode(),
              "ino", file -> file.stat().inode(),
              "dev", file -> file.fileKey().device(),
              "rdev", StatAttributes::encodedDevice,
              "nlink", file -> (int) Math.min(file.stat().links(), Integer.MAX_VALUE),
              "uid", file -> file.stat().uid(),
              "gid", file -> file.stat().gid(),
              "ctime", file -> StatAttributes.toFileTime(file.stat().changed())));

  private final CffsPath path;
  private final boolean followLinks;
  private final String view;
  private final String names;

  NamedAttributes(Path path, String viewAndNames, LinkOption... options) {
    int colon = viewAndNames.indexOf(':');
    this.path = CffsPath.cast(path);
    followLinks = OpenFlags.followsLinks(options);
    view = colon < 0 ? "basic" : viewAndNames.substring(0, colon);
    names = viewAndNames.substring(colon + 1);
    if (view.isEmpty()) {
      throw new IllegalArgumentException(viewAndNames);
    }
    if (!VIEWS.contains(view)) {
      throw new UnsupportedOperationException("View '" + view + "' not available");
    }
  }

  private static <V> Map<String, V> extended(Map<String, V> base, Map<String, V> more) {
    Map<String, V> all = new HashMap<>(base);
    all.putAll(more);
    return all;
  }

  private Map<String, Function<StatAttributes, Object>> readers() {
    return switch (view) {
      case "basic" -> BASIC;
      case "posix" -> POSIX;
      case "unix" -> UNIX;
      default -> Map.of("owner", StatAttributes::owner);
    };
  }

  @SuppressWarnings("StringSplitter") // The JDK too ignores a final comma.
  Map<String, Object> read() throws IOException {
    List<String> wanted = List.of(names.split(","));
    return view.equals("user") ? readUser(wanted) : readInode(wanted);
  }

  private Map<String, Object> readUser(List<String> wanted) throws IOException {
    if (wanted.contains("")) {
      throw unknown("");
    }
    UserView user = new UserView(path, followLinks);
    Map<String, Object> values = new HashMap<>();
    for (String name : wanted.contains("*") ? user.list() : wanted) {
      values.put(name, user.value(name));
    }
    return values;
  }

  private Map<String, Object> readInode(List<String> wanted) throws IOException {
    Map<String, Function<StatAttributes, Object>> readers = readers();
    for (String name : wanted) {
      if (!name.equals("*") && !readers.containsKey(name)) {
        throw unknown(name);
      }
    }
    StatAttributes file = new InodeView(view, path, followLinks).readAttributes();
    Map<String, Object> values = new HashMap<>();
    readers.forEach(
        (name, reader) -> {
          if (wanted.contains("*") || wanted.contains(name)) {
            values.put(name, reader.apply(file));
          }
        });
    return values;
  }

  void set(Object value) throws IOException {
    if (view.equals("user")) {
      ByteBuffer buffer =
          value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : (ByteBuffer) value;
      new UserView(path, followLinks).write(names, buffer);
      return;
    }
    InodeView inode = new InodeView(view, path, followLinks);
    switch (readers().containsKey(names) ? names : "") {
      case "lastModifiedTime" -> inode.setTimes((FileTime) value, null, null);
      case "lastAccessTime" -> inode.setTimes(null, (FileTime) value, null);
      case "creationTime" -> inode.setTimes(null, null, (FileTime) value);
      case "permissions" -> inode.setMode(PermissionBits.of((Set<?>) value));
      case "owner" -> inode.setOwner((UserPrincipal) value);
      case "group" -> inode.setGroup((GroupPrincipal) value);
      case "mode" -> inode.setMode((Integer) value);
      case "uid" -> inode.setUid((Integer) value);
      case "gid" -> inode.setGid((Integer) value);
      default -> throw unknown(names);
    }
  }

  private IllegalArgumentException unknown(String name) {
    return new IllegalArgumentException("'" + view + ":" + name + "' not recognized");
  }
}
