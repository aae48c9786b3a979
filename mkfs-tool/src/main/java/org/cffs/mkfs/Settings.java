package org.cffs.mkfs;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.Stack;
import org.cffs.api.Feature;
import org.cffs.api.FormatOptions;
import org.cffs.cli.SettingWords;
import org.cffs.cli.Sizes;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options that end up in the superblock. Their ranges are for fs-core to check. */
final class Settings {
  @Option(
      names = {"-b", "--block-size"},
      paramLabel = "BLOCK",
      description = "A power of two from 4K, the default, to 64K.")
  private @Nullable String block;

  @Option(
      names = {"-f", "--fragment-size"},
      paramLabel = "FRAGMENT",
      preprocessor = ForceMistake.class,
      description = "The unit of small files: from the device's sector, the default, to a block.")
  private @Nullable String fragment;

  @Option(
      names = {"-g", "--group-size"},
      paramLabel = "GROUP",
      description = "How much of a directory one disk request reads: 64K to 4M, by default 256K.")
  private @Nullable String group;

  @Option(
      names = "--cylinder-group-size",
      paramLabel = "BYTES",
      description = "The unit of placement: 16M to 512M, by default 128M.")
  private @Nullable String cylinderGroup;

  @Option(
      names = {"-m", "--reserve"},
      paramLabel = "PERCENT",
      description = "The share that only root may use: 0 to 50, by default 5.")
  private @Nullable String reserve;

  @Option(
      names = {"-L", "--label"},
      paramLabel = "LABEL",
      description = "A name of up to 64 bytes.")
  private String label = "";

  @Option(
      names = {"-U", "--uuid"},
      paramLabel = "UUID",
      description = "The identifier, by default a random one.")
  private String uuid = "random";

  @Option(
      names = {"-O", "--features"},
      paramLabel = "[^]FEATURE",
      split = ",",
      description =
          "With ^, switches off embed (inodes in directory entries), frag (fragments),"
              + " immediate (tiny files in the inode) or oneflush (a quicker fsync, which release"
              + " 0.1 cannot open). Without, switches on protect (chattr +i"
              + " and +a) or hints (chattr +d and +A) ahead of their first use.")
  private List<String> switches = new ArrayList<>();

  /** Several other mkfs programs take -f to mean what -F does here. */
  static final class ForceMistake implements IParameterPreprocessor {
    @Override
    @SuppressWarnings("JdkObsolete") // The interface is picocli's.
    public boolean preprocess(
        Stack<String> rest, CommandSpec command, ArgSpec option, Map<String, Object> unused) {
      if (rest.isEmpty() || !rest.peek().matches("(?i) *[0-9]*\\.?[0-9]+ ?[a-z]{0,3} *")) {
        throw new ParameterException(
            command.commandLine(),
            "-f takes a fragment size, such as 1K; to overwrite a file system, use -F");
      }
      return false;
    }
  }

  boolean choosesBlockSize() {
    return block != null;
  }

  boolean choosesGroupSize() {
    return group != null;
  }

  FormatOptions toOptions(Origin origin) {
    FormatOptions options =
        new FormatOptions()
            .label(label)
            .features(features())
            .clock(origin.clock())
            .owner(origin.owner());
    options.blockBytes(size(block, options.blockBytes()));
    options.fragmentBytes(size(fragment, options.fragmentBytes()));
    options.groupBytes(size(group, options.groupBytes()));
    options.cylinderGroupBytes(size(cylinderGroup, (int) options.cylinderGroupBytes()));
    if (reserve != null) {
      options.reservePercent(SettingWords.reservePercent(reserve));
    }
    if (!uuid.equals("random")) {
      options.uuid(SettingWords.uuid(uuid));
    }
    if (origin.epoch() != null) {
      // Random's algorithm is fixed by its specification, so every JVM gives the same image.
      options.random(new Random(options.uuid().hashCode() ^ (origin.epoch().seconds() << 16)));
    }
    return options;
  }

  private Set<Feature> features() {

    Set<Feature> features = EnumSet.copyOf(new FormatOptions().features());
    SettingWords.features(switches)
        .forEach(
            (feature, on) -> {
              if (on) {
                features.add(feature);
              } else {
                features.remove(feature);
              }
            });
    return features;
  }

  /** Zero and what overflows become values that fs-core refuses with the allowed range. */
  private static int size(@Nullable String text, int otherwise) {
    return text == null
        ? otherwise
        : (int) Math.max(1, Math.min(Sizes.parse(text), Integer.MAX_VALUE));
  }
}
