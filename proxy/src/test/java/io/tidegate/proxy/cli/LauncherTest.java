package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * bin/tidegate in a checkout of its own, whose java prints its arguments and whose mvn only makes a
 * jar.
 */
class LauncherTest {
  @TempDir private Path dir;
  private Path home;
  private Path launcher;

  @BeforeEach
  void layOutACheckout() throws IOException {
    home = dir.toRealPath().resolve("a checkout");
    launcher = write(home.resolve("bin/tidegate"), Files.readString(Path.of("../bin/tidegate")));
    write(home.resolve("pom.xml"), "");
    write(dir.resolve("jdk/bin/java"), "#!/bin/sh\nprintf '%s\\n' \"$@\"\n");
    write(
        dir.resolve("path/mvn"),
        "#!/bin/sh\necho maven\nmkdir -p proxy/target\ntouch proxy/target/tidegate.jar\nexit ${FAIL:-0}\n");
  }

  private static Path write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    return Files.setPosixFilePermissions(
        Files.writeString(file, text), PosixFilePermissions.fromString("rwx------"));
  }

  private Outcome launch(Map<String, String> environment) throws Exception {
    ProcessBuilder builder = new ProcessBuilder(launcher.toString(), "run", "two words");
    builder.environment().clear();
    builder.environment().put("PATH", dir.resolve("path") + ":" + System.getenv("PATH"));
    builder.environment().put("JAVA_HOME", dir.resolve("jdk").toString());
    builder.environment().putAll(environment);
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Outcome(process.waitFor(), out, err);
  }

  @Test
  void buildsOnlyWhenTheJarIsMissingOrOld() throws Exception {
    Outcome first = launch(Map.of());
    assertThat(first.err()).contains("building", "maven");
    assertThat(first.out()).doesNotContain("maven");
    assertThat(launch(Map.of()).err()).isEmpty();
    Path source = write(home.resolve("config/src/main/A.java"), "");
    Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(60)));
    assertThat(launch(Map.of()).err()).contains("building");
  }

  @Test
  void neverRunsWhatAFailedBuildLeft() throws Exception {
    assertThat(launch(Map.of("FAIL", "1")).code()).isEqualTo(1);
    assertThat(launch(Map.of()).err()).contains("building");
  }

  @Test
  void findsItsCheckoutThroughSymlinks() throws Exception {
    Files.createSymbolicLink(dir.resolve("path/first"), Path.of("../a checkout/bin/tidegate"));
    launcher = Files.createSymbolicLink(dir.resolve("second"), dir.resolve("path/first"));
    assertThat(launch(Map.of()).out().lines())
        .endsWith("-jar", home + "/proxy/target/tidegate.jar", "run", "two words");
  }

  @Test
  void javaOptsReplaceTheDefaultsTheyWouldConflictWith() throws Exception {
    assertThat(launch(Map.of()).out()).contains("-XX:+UseSerialGC", "-Xmx");
    assertThat(launch(Map.of("JAVA_OPTS", "-Xmx24m")).out())
        .contains("-XX:+UseSerialGC")
        .containsOnlyOnce("-Xm");
    assertThat(launch(Map.of("JAVA_OPTS", "-Da=*  -XX:+UseG1GC")).out())
        .contains("-Da=*\n-XX:+UseG1GC\n", "-Xmx")
        .doesNotContain("Serial", "-Xmn");
  }

  @Test
  void saysWhenThereIsNoJava() throws Exception {
    assertThat(launch(Map.of("JAVA_HOME", dir.toString())).err())
        .contains("can't find", "JAVA_HOME");
  }
}
