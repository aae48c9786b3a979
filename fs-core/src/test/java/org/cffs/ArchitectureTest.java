package org.cffs;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The packages form a stack. */
class ArchitectureTest {
  private static final List<String> BOTTOM_UP =
      Stream.of(
              "api",
              "internal.os",
              "internal.device",
              "internal.format",
              "internal.tree",
              "internal.request",
              "internal.cache",
              "internal.journal",
              "internal.space",
              "internal.inode",
              "internal.file",
              "internal.directory",
              "internal.layout",
              "internal.commit",
              "internal.tidy",
              "internal.maintenance",
              "internal.calls",
              "internal.lifecycle")
          .map(name -> "org.cffs." + name)
          .toList();

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("org.cffs");

  private static String[] fromLayer(int lowest) {
    return Stream.concat(BOTTOM_UP.stream().skip(lowest), Stream.of("org.cffs"))
        .toArray(String[]::new);
  }

  @Test
  void everyClassIsInALayer() {
    classes().should().resideInAnyPackage(fromLayer(0)).check(CLASSES);
  }

  @Test
  void noLayerUsesOneAboveIt() {
    for (int layer = 0; layer < BOTTOM_UP.size(); layer++) {
      noClasses()
          .that()
          .resideInAPackage(BOTTOM_UP.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(fromLayer(layer + 1))
          .check(CLASSES);
    }
  }

  @Test
  void onlyTheDeviceLayerCallsTheOperatingSystem() {
    noClasses()
        .that()
        .resideOutsideOfPackages("org.cffs.internal.os", "org.cffs.internal.device")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.cffs.internal.os", "jnr..")
        .check(CLASSES);
  }
}
