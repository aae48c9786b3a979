package org.cffs.reader;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import org.cffs.api.Caller;
import org.cffs.api.Quotas.Kind;
import org.cffs.cli.Accounts;
import org.cffs.cli.Words;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options that change a tree on its way in. */
public final class SourceOptions {
  @Option(
      names = "--owner",
      paramLabel = "UID:GID",
      converter = OwnerConverter.class,
      description = "Give every file this owner and group, such as 0:0.")
  private @Nullable Caller owner;

  @Option(
      names = "--exclude",
      paramLabel = "PATTERN",
      description =
          "Leave out what matches this shell pattern, at any depth, or from the top if it starts"
              + " with /. May be repeated.")
  private List<String> patterns = new ArrayList<>();

  public @Nullable Caller owner() {
    return owner;
  }

  public List<String> patterns() {
    return patterns;
  }

  /** Takes numbers, or names that this host knows. */
  static final class OwnerConverter implements ITypeConverter<Caller> {
    @Override
    public Caller convert(String text) {
      String[] parts = text.split(":", -1);
      if (parts.length != 2 || parts[0].isEmpty() || parts[1].isEmpty()) {
        throw new TypeConversionException("'" + text + "' is not a user and a group such as 0:0");
      }
      return new Caller(id(Kind.USER, parts[0]), id(Kind.GROUP, parts[1]), 0);
    }

    private static int id(Kind kind, String name) {
      Integer id = Accounts.id(kind, name.getBytes(UTF_8));
      if (id == null) {
        throw new TypeConversionException(
            "there is no %s '%s'; give a number from 0 to %d"
                .formatted(Words.of(kind), name, Accounts.MAX_ID));
      }
      return id;
    }
  }
}
