package org.cffs.mount.harness;

import java.nio.file.Path;

/**
 * Runs scripts as a user who can mount. The host may keep /dev/fuse and the checkout from that
 * user, so a private mount namespace gets a device node of its own and a second view of the
 * checkout.
 */
public final class OrdinaryUser {
  private static final String IN_A_NAMESPACE =
      """
      mount -t tmpfs -o mode=755 tmpfs "$1"; cd "$1"
      mknod -m 666 fuse c 10 229; mount --bind fuse /dev/fuse
      mkdir checkout home; mount --bind "$2" checkout; chown 65534 home; cd home
      HOME=$PWD PATH=$1/checkout/scripts:/usr/bin:$PATH \\
        setpriv --reuid=65534 --regid=65534 --clear-groups bash -euo pipefail -c "$3" bash "${@:4}"
      """;

  private OrdinaryUser() {}

  /** The script runs in {@code top/home}, with the launchers on its PATH. */
  public static Command shell(Path top, String script, Object... arguments) {
    Machine.requirePrograms("fusermount3", "unshare");
    return Command.of("unshare", "--mount", "--propagation", "private")
        .with("bash", "-euo", "pipefail", "-c", IN_A_NAMESPACE, "bash")
        .with(top, Command.checkout(), script)
        .with(arguments);
  }
}
