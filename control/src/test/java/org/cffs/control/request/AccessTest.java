package org.cffs.control.request;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Set;
import org.cffs.api.Attributes;
import org.cffs.api.Caller;
import org.cffs.api.FileSystem;
import org.cffs.api.Stat;
import org.cffs.control.ScratchFileSystem;
import org.cffs.internal.os.Os;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class AccessTest {
  private static final int OWNER = 10;

  private final ScratchFileSystem scratch = new ScratchFileSystem();

  AccessTest() throws IOException {}

  @AfterEach
  void close() throws IOException {
    scratch.close();
  }

  @Test
  void theFirstClassThatMatchesDecides() {
    Stat file = scratch.file(FileSystem.ROOT, "f", OWNER, 0446);
    assertThat(mayWrite(file, OWNER, 99)).isFalse();
    assertThat(mayWrite(file, 11, 99, OWNER)).isFalse();
    assertThat(mayWrite(file, 11, 99)).isTrue();
  }

  @Test
  void unknownGroupsGiveNoRightsToTheFilesOfOthers() {
    assertThat(mayWrite(scratch.file(FileSystem.ROOT, "f", OWNER, 0606), 11)).isFalse();
  }

  @Test
  void anAclGrantsAndDenies() {
    Stat file = withAcl(6);
    assertThat(mayWrite(file, 20, 99)).as("a named user").isTrue();
    assertThat(mayWrite(file, 21, 30)).as("a named user, before their groups").isFalse();
    assertThat(mayWrite(file, 22, OWNER, 30)).as("any one group").isTrue();
    assertThat(mayWrite(file, 22, OWNER)).as("the owning group, not the mask").isFalse();
    assertThat(mayWrite(file, 22, 99)).as("others").isTrue();
  }

  @Test
  void theMaskLimitsNamedUsersAndGroups() {
    Stat file = withAcl(4);
    assertThat(mayWrite(file, 20, 99)).isFalse();
    assertThat(mayWrite(file, 22, 30)).isFalse();
  }

  @Test
  void groupsAreBelievedOnlyFromAProcessOfTheSameUser() {
    int uid = Os.LIBC.geteuid();
    int pid = (int) ProcessHandle.current().pid();
    assertThat(Permissions.of(new Caller(uid, 77, pid)).groups()).contains(77);
    assertThat(Permissions.of(new Caller(uid + 1, 77, pid)).groups()).isEmpty();
    assertThat(Permissions.of(new Caller(uid, 77, 0)).groups()).isEmpty();
  }

  private Stat withAcl(int mask) {
    int[][] entries = {
      {1, 6, -1}, {2, 6, 20}, {2, 4, 21}, {4, 4, -1}, {8, 6, 30}, {0x10, mask, -1}, {0x20, 6, -1}
    };
    ByteBuffer acl = ByteBuffer.allocate(4 + 8 * entries.length).order(ByteOrder.LITTLE_ENDIAN);
    acl.putInt(2);
    for (int[] entry : entries) {
      acl.putShort((short) entry[0]).putShort((short) entry[1]).putInt(entry[2]);
    }
    long inode = scratch.file(FileSystem.ROOT, "f", OWNER, 0600).inode();
    byte[] name = "system.posix_acl_access".getBytes(UTF_8);
    scratch.get().attributes().set(Caller.ROOT, inode, name, acl.array(), Attributes.Mode.SET);
    return scratch.get().stat(inode);
  }

  private boolean mayWrite(Stat file, int uid, Integer... groups) {
    return new Permissions(false, uid, Set.of(groups)).may(scratch.get(), file, Permissions.WRITE);
  }
}
