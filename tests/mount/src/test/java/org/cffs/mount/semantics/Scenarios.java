package org.cffs.mount.semantics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import jnr.constants.platform.Errno;
import org.cffs.mount.harness.Command;
import org.cffs.mount.posix.Directory;
import org.cffs.mount.posix.PosixException;

/** What a scenario works with. Each gets a new instance, and an empty directory open to all. */
abstract class Scenarios {
  static final int KIB = 1024;
  static final int MIB = 1024 * KIB;
  static final int ALICE = 1001;
  static final int BOB = 1002;

  final Directory dir;

  /** The checks that must still hold after a remount. */
  final List<Runnable> lastingChecks = new ArrayList<>();

  Scenarios(Path path) {
    dir = new Directory(path);
  }

  /** Runs a script in the directory under umask 022, and returns its output. */
  String sh(String script) {
    return command(script).ok().strip();
  }

  /** Runs a script as a user whose only group has the same number. */
  String sh(int user, String script) {
    return command(script).as(user, user).ok().strip();
  }

  /** Checks now, and again after a remount, because the kernel's caches can hide a wrong result. */
  void lasting(Runnable check) {
    check.run();
    lastingChecks.add(check);
  }

  void prints(String script, String expected) {
    lasting(() -> assertThat(sh(script)).as(script).isEqualTo(expected));
  }

  void holds(String name, String content) {
    lasting(() -> assertSameBytes(dir.get(name), content));
  }

  /** Compares without printing megabytes. */
  static void assertSameBytes(String actual, String expected) {
    assertThat(Arrays.mismatch(actual.toCharArray(), expected.toCharArray()))
        .as("the first wrong byte of %d, where %d are right", actual.length(), expected.length())
        .isEqualTo(-1);
  }

  static void fails(Errno errno, Runnable call) {
    assertThatThrownBy(call::run).isInstanceOf(PosixException.class).hasMessage(errno.name());
  }

  static void as(int user, Runnable action) {
    Directory.as(user, user, action);
  }

  /** Bytes that depend only on the length. */
  static String noise(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }

  static String zeros(int length) {
    return "\0".repeat(length);
  }

  private Command command(String script) {
    return Command.shell("umask 022\n" + script).in(dir.path());
  }
}
