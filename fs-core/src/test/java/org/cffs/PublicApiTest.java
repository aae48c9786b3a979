package org.cffs;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What programs compile against is written down, so that it cannot change by accident. */
class PublicApiTest {
  private static final Path KEPT = Path.of("src/test/resources/api.txt");
  private static final Path FOUND = Path.of("target/api.txt");
  private static final Set<String> PACKAGES = Set.of("org.cffs", "org.cffs.api");

  /** The methods that the compiler gives to every enum or record. */
  private static final Set<String> IMPLIED =
      Set.of("values", "valueOf", "equals", "hashCode", "toString");

  private static final List<String> SIGNATURES =
      new ClassFileImporter()
              .withImportOption(new ImportOption.DoNotIncludeTests())
              .importPackages("org.cffs")
              .stream()
              .filter(type -> PACKAGES.contains(type.getPackageName()))
              .<Class<?>>map(JavaClass::reflect)
              .filter(type -> Modifier.isPublic(type.getModifiers()))
              .sorted(Comparator.comparing(Class::getName))
              .flatMap(PublicApiTest::signatures)
              .map(line -> line.replaceAll("public |org\\.cffs\\.api\\.|java\\.lang\\.", ""))
              .toList();

  private static Stream<String> signatures(Class<?> type) {
    List<String> supertypes =
        Stream.concat(
                Stream.of(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
            .filter(Objects::nonNull)
            .map(Type::getTypeName)
            .toList();
    Stream<String> members =
        Stream.of(
                Stream.of(type.getFields()).map(Field::toGenericString),
                Stream.of(type.getConstructors()).map(Constructor::toGenericString),
                Stream.of(type.getMethods())
                    .filter(method -> method.getDeclaringClass() == type && !method.isSynthetic())
                    .filter(method -> !IMPLIED.contains(method.getName()))
                    .map(Method::toGenericString))
            .flatMap(Stream::sorted)
            .map(member -> "  " + member.replace(type.getName() + ".", ""));
    String kind = type.isInterface() ? "interface " : "class ";
    return Stream.concat(Stream.of(kind + type.getName() + " " + supertypes), members);
  }

  @Test
  void theSignaturesAreThoseOfTheKeptList() throws IOException {
    Files.write(FOUND, SIGNATURES);
    assertThat(SIGNATURES)
        .as("a released line must stay; to add lines, copy %s to %s", FOUND, KEPT)
        .containsExactlyElementsOf(Files.readAllLines(KEPT));
  }

  @Test
  void noSignatureNamesAnInternalTypeOrALibrary() {
    assertThat(SIGNATURES)
        .isNotEmpty()
        .noneMatch(line -> line.matches(".*\\b(org\\.(?!cffs\\.Cffs)|com\\.|it\\.|jnr\\.).*"));
  }
}
