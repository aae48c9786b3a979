package org.cffs.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.cffs.fuse.transport.MountFlag.ALLOW_OTHER;
import static org.cffs.fuse.transport.MountFlag.NO_DEVICES;
import static org.cffs.fuse.transport.MountFlag.NO_SUID;
import static org.cffs.fuse.transport.MountFlag.STRICT_ACCESS_TIMES;

import java.time.Duration;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.StringLength;
import org.cffs.api.OpenOptions;
import org.cffs.cli.UsageException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MountOptionsTest {
  @Test
  void onlyRootLetsOthersInByDefault() {
    assertThat(parse().flags()).containsExactly(NO_SUID, NO_DEVICES);
    assertThat(MountOptions.parse(List.of(), true, false).flags()).contains(ALLOW_OTHER);
  }

  @Test
  void aLaterOptionOverrulesAnEarlierOne() {
    MountOptions options = parse("ro,sync,noatime,suid", "rw,async,dev,nodev,strictatime");
    assertThat(options.flags()).containsExactly(NO_DEVICES, STRICT_ACCESS_TIMES);
    assertThat(options.openOptions().readOnly()).isFalse();
    assertThat(options.openOptions().accessTimes()).isEqualTo(OpenOptions.AccessTimes.STRICT);
  }

  @Test
  void valuesReachTheFileSystem() {
    MountOptions options =
        parse("ro,noatime,offset=1MiB,cache=1.5m,commit=30,group=pid,nodefrag,transport=libfuse");
    OpenOptions open = options.openOptions();
    assertThat(options.offsetBytes()).isEqualTo(1 << 20);
    assertThat(options.usesLibfuse()).isTrue();
    assertThat(open.readOnly()).isTrue();
    assertThat(open.accessTimes()).isEqualTo(OpenOptions.AccessTimes.NEVER);
    assertThat(open.cacheBytes()).isEqualTo(3 << 19);
    assertThat(open.commitInterval()).isEqualTo(Duration.ofSeconds(30));
    assertThat(open.grouping()).isEqualTo(OpenOptions.Grouping.PID);
    assertThat(open.defragment()).isFalse();
  }

  @Test
  void optionsMeantForMountAndSystemdChangeNothing() {
    MountOptions options =
        parse("defaults,noauto,nofail,_netdev,user,,x-systemd.automount,comment=\"a,ro\",group");
    assertThat(options.flags()).isEqualTo(parse().flags());
  }

  @Test
  void sloppyParsingSkipsWhatIsUnknown() {
    assertThat(MountOptions.parse(List.of("what,offset=512"), false, true).offsetBytes())
        .isEqualTo(512);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          cahce=4M          | did you mean 'cache='
          cache             | did you mean 'cache='
          cache=lots        | not a size
          cache=4K          | at least 1M
          cache=100T        | heap
          offset=100        | multiple of 512
          commit=0          | whole seconds
          commit=9999999999 | whole seconds
          group=owner       | choose dir
          transport=nfs     | choose kernel
          errors=ignore     | choose remount-ro
          uid=1000          | stores each file's owner
          suod              | see 'cffs-mount --help'
          """)
  void aMistakeIsExplained(String option, String explanation) {
    assertThatThrownBy(() -> parse(option))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(explanation);
  }

  @Test
  void ext4sUsualOptionsAreTaken() {
    MountOptions options = parse("errors=panic,discard,noload,commit=2m,data=ordered");
    assertThat(options.onError()).isEqualTo(MountOptions.OnError.PANIC);
    assertThat(options.discards()).isTrue();
    assertThat(options.recovers()).isFalse();
    assertThat(options.openOptions().commitInterval()).isEqualTo(Duration.ofMinutes(2));
  }

  @Test
  void aRemountKeepsWhatItDoesNotNameAndRefusesWhatCannotChange() {
    MountOptions options = parse("cache=4M,discard,rw");
    MountOptions later = options.remounted("remount,ro,user_id=0").remounted("rw,cache=4096K");
    assertThat(later.discards()).isTrue();
    assertThat(later.isReadOnly()).isFalse();
    assertThatThrownBy(() -> options.remounted("cache=8M"))
        .hasMessageContaining("unmount and mount again");
  }

  @Property(seed = "1")
  void anyValueIsTakenOrRefusedAsUsage(@ForAll @StringLength(max = 30) String value) {
    for (String name : List.of("", "cache=", "offset=", "commit=", "group=")) {
      try {
        assertThat(parse(name + value).offsetBytes()).isNotNegative();
      } catch (UsageException e) {
        assertThat(e).hasMessageContaining("mount option");
      }
    }
  }

  private static MountOptions parse(String... arguments) {
    return MountOptions.parse(List.of(arguments), false, false);
  }
}
