package org.cffs.fuse;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class LayersTest {
  @Test
  void protocolBridgeAndMountingKeepApart() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("command")
        .definedBy("org.cffs.fuse")
        .layer("bridge")
        .definedBy("org.cffs.fuse.bridge")
        .layer("wire")
        .definedBy("org.cffs.fuse.wire")
        .layer("mount")
        .definedBy("org.cffs.fuse.mount")
        .whereLayer("command")
        .mayNotBeAccessedByAnyLayer()
        .whereLayer("bridge")
        .mayOnlyBeAccessedByLayers("command")
        .whereLayer("wire")
        .mayOnlyBeAccessedByLayers("command", "bridge")
        .whereLayer("mount")
        .mayOnlyBeAccessedByLayers("command")
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("org.cffs.fuse"));
  }
}
