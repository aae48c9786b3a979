package org.cffs.mount.command;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.cffs.internal.calls.OpenFileSystem;
import org.cffs.internal.calls.StagingCalls;
import org.cffs.internal.commit.Freezer;
import org.cffs.internal.commit.LiveSettings;
import org.cffs.internal.lifecycle.Formatter;
import org.cffs.internal.lifecycle.Opener;
import org.cffs.internal.maintenance.Maintenance;
import org.cffs.internal.maintenance.Resizer;
import org.cffs.internal.maintenance.Scrubber;
import org.cffs.internal.maintenance.Tuner;
import org.cffs.internal.request.Health;
import org.cffs.internal.request.Observer;
import org.junit.jupiter.api.Test;

/** What the commands may use of fs-core beyond its public API. */
class SharedInternalsTest {
  private static final String[] SHARED_PACKAGES = {
    // The bytes on the disk, and the printing of names.
    "org.cffs.internal.format",
    // The C library, and the devices that are reached through it.
    "org.cffs.internal.os",
    "org.cffs.internal.device",
    // Walk order, and the measure of a layout.
    "org.cffs.internal.tree"
  };

  /** The daemon's way in, and the calls that only the project's own commands make. */
  private static final Class<?>[] WAY_IN = {
    Opener.class,
    Formatter.class,
    Observer.class,
    OpenFileSystem.class,
    LiveSettings.class,
    Freezer.class,
    Health.Freeze.class,
    StagingCalls.class,
    Maintenance.class,
    Resizer.class,
    Scrubber.class,
    Tuner.class
  };

  @Test
  void theCommandsUseOnlyWhatIsMeantToBeShared() {
    JavaClasses classes =
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(
                "org.cffs.cli",
                "org.cffs.control",
                "org.cffs.fuse",
                "org.cffs.mkfs",
                "org.cffs.fsck",
                "org.cffs.admin",
                "org.cffs.reader");
    noClasses()
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.cffs.internal..")
                .and(not(resideInAnyPackage(SHARED_PACKAGES)))
                .and(not(belongToAnyOf(WAY_IN))))
        .check(classes);
  }
}
