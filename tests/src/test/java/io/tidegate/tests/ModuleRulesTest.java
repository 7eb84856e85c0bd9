package io.tidegate.tests;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What each module may use. */
class ModuleRulesTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages(
              "io.tidegate.config",
              "io.tidegate.view",
              "io.tidegate.bundler",
              "io.tidegate.migrator",
              "io.tidegate.proxy");

  @Test
  void modulesDependOnlyDownward() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("config")
        .definedBy("io.tidegate.config..")
        .layer("view")
        .definedBy("io.tidegate.view..")
        .layer("bundler")
        .definedBy("io.tidegate.bundler..")
        .layer("migrator")
        .definedBy("io.tidegate.migrator..")
        .layer("proxy")
        .definedBy("io.tidegate.proxy..")
        .whereLayer("config")
        .mayNotAccessAnyLayer()
        .whereLayer("bundler")
        .mayNotAccessAnyLayer()
        .whereLayer("view")
        .mayOnlyAccessLayers("config")
        .whereLayer("migrator")
        .mayOnlyAccessLayers("config", "view")
        .whereLayer("proxy")
        .mayNotBeAccessedByAnyLayer()
        .check(PRODUCT);
  }

  @Test
  void onlyTheTransportKnowsHazelcast() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.tidegate.view.cluster.hazelcast")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("com.hazelcast..")
        .check(PRODUCT);
  }

  @Test
  void theBundlerDoesNoInputOrOutput() {
    noClasses()
        .that()
        .resideInAPackage("io.tidegate.bundler..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.io..", "java.net..", "java.nio..", "io.netty..", "io.vertx..")
        .check(PRODUCT);
  }

  @Test
  void protocolsAndRoutesKnowNoSockets() {
    for (String part : List.of("protocol", "route")) {
      noClasses()
          .that()
          .resideInAPackage("io.tidegate.proxy." + part + "..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage("io.netty..", "io.vertx..")
          .check(PRODUCT);
    }
  }
}
