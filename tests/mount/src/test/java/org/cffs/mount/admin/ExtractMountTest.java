package org.cffs.mount.admin;

import static org.assertj.core.api.Assertions.assertThat;

import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Image;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.junit.jupiter.api.Test;

class ExtractMountTest extends Administered {
  @Test
  void rsyncFindsNoDifferenceBetweenAGrownImageAndWhatWasExtracted() {
    Machine.requireRoot();
    Machine.requirePrograms("rsync", "setfacl", "setfattr", "setcap");
    Image image = workspace.format("64M");
    Mount mount = image.mount("dev", "suid");
    shell(
            mount,
            """
            mkdir -p d/e $'\\xff\\n'; head -c 300000 /dev/urandom >d/large; echo tiny >d/e/tiny
            ln d/e/tiny twin; ln -s /nowhere link; mkfifo fifo; mknod null c 1 3; mknod disk b 4000 70000
            truncate -s 1G sparse; echo end >>sparse
            chown -h 1000:2000 link fifo d/large d/e; chmod 6755 d/large; setcap cap_chown=p d/large
            setfattr -n user.top -v 1 .; setfattr -n user.empty twin; setfattr -h -n trusted.x -v 0x00ff link
            setfacl -m u:7:r twin; setfacl -d -m g:8:rwx d; chmod 0 d/e; touch -h -d @-1.5 link d/e
            """)
        .ok();
    mount.unmount();
    Command.launcher("cffs", "resize", image.path(), "1G").ok();
    image.assertClean();
    Command.launcher("cffs", "extract", image.path(), workspace.root().resolve("out")).ok();
    mount.start();
    assertThat(shell(mount, "rsync -aHAXnci --delete -@-1 ./ \"$scratch/out/\"").ok()).isEmpty();
  }
}
