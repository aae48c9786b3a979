package org.cffs.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.DSYNC;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The options and initial attributes with which a file is opened, checked as the JDK checks them.
 */
record OpenFlags(
    boolean reads,
    boolean writes,
    boolean appends,
    boolean truncates,
    boolean creates,
    boolean mustBeNew,
    boolean followsLinks,
    boolean deletes,
    boolean syncs,
    int permissions) {

  /** For an output stream that is given no options. */
  static final OpenFlags OVERWRITING = forOutput(CREATE, TRUNCATE_EXISTING);

  static OpenFlags forOutput(OpenOption... options) {
    Set<OpenOption> all = new HashSet<>(List.of(options));
    if (all.contains(READ)) {
      throw new IllegalArgumentException("READ not allowed");
    }
    all.add(WRITE);
    return of(all);
  }

  static OpenFlags of(Set<? extends OpenOption> options, FileAttribute<?>... attributes) {
    int permissions = PermissionBits.initial(0666, attributes);
    for (OpenOption option : options) {
      if (!(requireNonNull(option) instanceof StandardOpenOption) && option != NOFOLLOW_LINKS) {
        throw new UnsupportedOperationException(option + " not supported");
      }
    }
    boolean appends = options.contains(APPEND);
    boolean writes = appends || options.contains(WRITE);
    if (appends && options.contains(READ)) {
      throw new IllegalArgumentException("READ + APPEND not allowed");
    }
    if (appends && options.contains(TRUNCATE_EXISTING)) {
      throw new IllegalArgumentException("APPEND + TRUNCATE_EXISTING not allowed");
    }
    boolean mustBeNew = writes && options.contains(CREATE_NEW);
    boolean deletes = options.contains(DELETE_ON_CLOSE);
    return new OpenFlags(
        !writes || options.contains(READ),
        writes,
        appends,
        writes && options.contains(TRUNCATE_EXISTING),
        mustBeNew || (writes && options.contains(CREATE)),
        mustBeNew,
        options.contains(CREATE_NEW) ? !writes : !deletes && !options.contains(NOFOLLOW_LINKS),
        deletes,
        options.contains(SYNC) || options.contains(DSYNC),
        permissions);
  }

  static boolean followsLinks(LinkOption... options) {
    return !List.of(options).contains(NOFOLLOW_LINKS);
  }
}
