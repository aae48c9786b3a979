package org.cffs.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.cffs.api.FileType;
import org.cffs.api.Stat;
import org.jspecify.annotations.Nullable;

/**
 * A path as a string of bytes, so that a name which is not UTF-8 keeps its identity. Only {@link
 * #toString} decodes it.
 */
final class CffsPath implements Path {
  private final CffsFileSystem fileSystem;

  /** One char for each byte. Only a symlink's target can have doubled or final slashes. */
  private final String raw;

  /** Gives the directory at which a relative path starts, if that is not the root. */
  private final @Nullable Supplier<Stat> start;

  private CffsPath(CffsFileSystem fileSystem, String raw, @Nullable Supplier<Stat> start) {
    this.fileSystem = fileSystem;
    this.raw = raw;
    this.start = start;
  }

  /** Takes the bytes as they are. */
  static CffsPath of(CffsFileSystem fileSystem, byte[] bytes) {
    return new CffsPath(fileSystem, new String(bytes, ISO_8859_1), null);
  }

  /** Encodes the text as UTF-8, and drops doubled and final slashes. */
  static CffsPath parse(CffsFileSystem fileSystem, String text) {
    if (text.indexOf('\0') >= 0) {
      throw new InvalidPathException(text, "Nul character not allowed");
    }
    if (isAscii(text)) {
      return new CffsPath(fileSystem, text, null).withoutSpareSlashes();
    }
    byte[] bytes = text.getBytes(UTF_8);
    if (!new String(bytes, UTF_8).equals(text)) {
      throw new InvalidPathException(
          text, "Malformed input or input contains unmappable characters");
    }
    return of(fileSystem, bytes).withoutSpareSlashes();
  }

  private static boolean isAscii(String text) {
    for (int index = 0; index < text.length(); index++) {
      if (text.charAt(index) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  static CffsPath cast(Path path) {
    if (requireNonNull(path) instanceof CffsPath ours) {
      return ours;
    }
    throw new ProviderMismatchException();
  }

  CffsPath withoutSpareSlashes() {
    return raw.endsWith("/") || raw.contains("//") ? joined(isAbsolute(), names()) : this;
  }

  /**
   * This path for one call of a secure directory stream. Paths derived from it start at the root.
   */
  CffsPath startingAt(Supplier<Stat> directory) {
    return new CffsPath(fileSystem, raw, directory);
  }

  @Nullable Stat start() {
    return start == null ? null : start.get();
  }

  boolean endsWithDot() {
    return raw.equals(".") || raw.endsWith("/.");
  }

  int lengthBytes() {
    return raw.length();
  }

  byte[] bytes() {
    return bytesFrom(0);
  }

  byte[] bytesFrom(int index) {
    return raw.substring(index).getBytes(ISO_8859_1);
  }

  /**
   * All before the last name, one char for each byte. Null if the path starts at a stream's
   * directory.
   */
  @Nullable String directoryText() {
    return start == null ? raw.substring(0, raw.lastIndexOf('/') + 1) : null;
  }

  private CffsPath with(String otherRaw) {
    return new CffsPath(fileSystem, otherRaw, null);
  }

  private CffsPath joined(boolean absolute, List<String> names) {
    return with((absolute ? "/" : "") + String.join("/", names));
  }

  /** What lies between the slashes. The empty path has nothing there. */
  private List<String> names() {
    return Stream.of(raw.split("/")).filter(name -> !name.isEmpty()).toList();
  }

  /** The names as {@link Path} counts them: the empty path has one, which is empty. */
  private List<String> elements() {
    return raw.isEmpty() ? List.of("") : names();
  }

  @Override
  public CffsFileSystem getFileSystem() {
    return fileSystem;
  }

  @Override
  public boolean isAbsolute() {
    return raw.startsWith("/");
  }

  @Override
  public @Nullable CffsPath getRoot() {
    return isAbsolute() ? with("/") : null;
  }

  @Override
  public @Nullable CffsPath getFileName() {
    String tidy = withoutSpareSlashes().raw;
    return tidy.equals("/") ? null : with(tidy.substring(tidy.lastIndexOf('/') + 1));
  }

  @Override
  public @Nullable CffsPath getParent() {
    String tidy = withoutSpareSlashes().raw;
    int slash = tidy.lastIndexOf('/');
    return slash < 0 || tidy.equals("/") ? null : with(tidy.substring(0, Math.max(slash, 1)));
  }

  @Override
  public int getNameCount() {
    return elements().size();
  }

  @Override
  public CffsPath getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public CffsPath subpath(int beginIndex, int endIndex) {
    List<String> elements = elements();
    if (beginIndex < 0 || endIndex <= beginIndex || endIndex > elements.size()) {
      throw new IllegalArgumentException();
    }
    return joined(false, elements.subList(beginIndex, endIndex));
  }

  @Override
  public boolean startsWith(Path other) {
    if (!(other.getFileSystem() == fileSystem && other instanceof CffsPath prefix)) {
      return false;
    }
    return prefix.isAbsolute() == isAbsolute()
        && Collections.indexOfSubList(elements(), prefix.elements()) == 0;
  }

  @Override
  public boolean endsWith(Path other) {
    if (!(other.getFileSystem() == fileSystem && other instanceof CffsPath suffix)) {
      return false;
    }
    List<String> all = elements();
    List<String> last = suffix.elements();
    if (suffix.isAbsolute()) {
      return isAbsolute() && all.equals(last);
    }
    return last.size() <= all.size()
        && all.subList(all.size() - last.size(), all.size()).equals(last);
  }

  @Override
  public CffsPath normalize() {
    List<String> kept = new ArrayList<>();
    for (String name : names()) {
      if (name.equals("..") && !kept.isEmpty() && !kept.get(kept.size() - 1).equals("..")) {
        kept.remove(kept.size() - 1);
      } else if (!name.equals(".") && !(name.equals("..") && isAbsolute())) {
        kept.add(name);
      }
    }
    return joined(isAbsolute(), kept);
  }

  @Override
  public CffsPath resolve(Path other) {
    CffsPath child = cast(other);
    if (child.isAbsolute()) {
      return child;
    }
    boolean needsSlash = !raw.isEmpty() && !raw.endsWith("/") && !child.raw.isEmpty();
    return with((needsSlash ? raw.concat("/") : raw).concat(child.raw));
  }

  @Override
  public CffsPath relativize(Path other) {
    CffsPath goal = cast(other);
    if (goal.isAbsolute() != isAbsolute()) {
      throw new IllegalArgumentException("'other' is different type of Path");
    }
    if (raw.isEmpty()) {
      return goal;
    }
    List<String> from = normalize().names();
    List<String> to = goal.normalize().names();
    int shared = 0;
    while (shared < Math.min(from.size(), to.size()) && from.get(shared).equals(to.get(shared))) {
      shared++;
    }
    if (from.lastIndexOf("..") >= shared) {
      throw new IllegalArgumentException("no relative path leads from " + this + " to " + other);
    }
    List<String> way = new ArrayList<>(Collections.nCopies(from.size() - shared, ".."));
    way.addAll(to.subList(shared, to.size()));
    return joined(false, way);
  }

  @Override
  public URI toUri() {
    boolean isDirectory = fileSystem.isOpen() && Files.isDirectory(this);
    CffsPath absolute = toAbsolutePath();
    CffsPath shown =
        isDirectory && !absolute.raw.endsWith("/") ? with(absolute.raw + "/") : absolute;
    return new ImageUri(fileSystem.image().path(), shown.bytes()).toUri();
  }

  @Override
  public CffsPath toAbsolutePath() {
    return isAbsolute() ? this : with("/" + raw);
  }

  @Override
  public CffsPath toRealPath(LinkOption... options) throws IOException {
    if (OpenFlags.followsLinks(options)) {
      return fileSystem.call(this, () -> of(fileSystem, fileSystem.walker().realPath(this)));
    }
    CffsPath real = with("/");
    for (String name : names()) {
      if (name.equals("..") && !real.raw.endsWith("/..") && !real.isSymlink()) {
        real = Objects.requireNonNullElse(real.getParent(), real);
      } else if (!name.equals(".")) {
        real = real.resolve(with(name));
      }
    }
    real.stat(false);
    return real;
  }

  private boolean isSymlink() throws IOException {
    return stat(false).type() == FileType.SYMLINK;
  }

  Stat stat(boolean followLinks) throws IOException {
    return fileSystem.call(this, () -> fileSystem.walker().stat(this, followLinks));
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers)
      throws IOException {
    if (requireNonNull(watcher) instanceof CffsWatchService service) {
      return service.register(this, events, modifiers);
    }
    throw new ProviderMismatchException();
  }

  @Override
  public int compareTo(Path other) {
    return raw.compareTo(((CffsPath) other).raw);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CffsPath path && path.fileSystem == fileSystem && path.raw.equals(raw);
  }

  @Override
  public int hashCode() {
    return raw.hashCode();
  }

  @Override
  public String toString() {
    return new String(bytes(), UTF_8);
  }
}
