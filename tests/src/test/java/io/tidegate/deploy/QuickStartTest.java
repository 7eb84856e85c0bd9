package io.tidegate.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;

/** A newcomer's first minutes, on free ports in place of the usual ones. */
class QuickStartTest {
  private final Address listen = FreePorts.address();
  private final Address admin = FreePorts.address();
  private final String ports = " --port " + listen.port() + " --admin-port " + admin.port();

  /** This tests the last commit, not the working tree. */
  @Test
  @Execution(CONCURRENT)
  void theReadmeWorksInAFreshClone(@TempDir Path clone) throws IOException {
    Child.run("git", "clone", "--quiet", Checkout.HOME.toString(), clone.toString());
    Files.writeString(
        clone.resolve(".mvn/maven.config"),
        "--offline\n-Dmaven.repo.local=" + System.getProperty("localRepository") + "\n");
    List<String> blocks =
        Pattern.compile("```sh\n(.*?)\n```", Pattern.DOTALL)
            .matcher(Files.readString(clone.resolve("README.md")))
            .results()
            .map(block -> block.group(1))
            .toList();
    assertThat(blocks.get(0)).isEqualTo("bin/tidegate dev");
    assertThat(blocks.get(1)).contains("nc 127.0.0.1 11211");

    try (Child dev = shell(clone, "exec " + blocks.get(0) + ports)) {
      awaitOutput(dev, "Tidegate is ready");
      try (Child terminal = shell(clone, blocks.get(1).replace("11211", "" + listen.port()))) {
        assertThat(terminal.awaitExit()).as(terminal.output()).isZero();
        assertThat(terminal.output())
            .contains("STORED\r\nVALUE greeting 0 5\r\nhello\r\nEND\r\n", "stable");
      }

      String home = homeOf("greeting");
      Path config = clone.resolve(".dev/tidegate.yaml");
      List<String> lines = new ArrayList<>(Files.readAllLines(config));
      assertThat(lines.removeIf(line -> line.endsWith(home))).isTrue();
      Files.write(config, lines);
      new Admin(admin).awaitSettled();
      assertThat(homeOf("greeting")).isNotEqualTo(home);
      try (Wire client = Wire.to(listen)) {
        assertThat(client.get("greeting")).isEqualTo("hello");
      }
      dev.terminate();
      assertThat(dev.awaitExit()).isZero();
    }
  }

  @Test
  @Execution(CONCURRENT)
  void theDemoResizesWithoutAMissOrAStaleRead(@TempDir Path directory) {
    try (Child demo =
        shell(directory, "exec \"$HOME_DIR\"/bin/tidegate dev --demo --dir ." + ports)) {
      awaitOutput(demo, "Warm resize to 2");
      assertThat(demo.output())
          .containsPattern(
              "Warm resize to 2: (100|99)\\.\\d% of [1-9][\\d,]* reads hit, and 0 were");
      assertThat(new Admin(admin).pool("main").getJsonArray("servers")).hasSize(2);
      demo.terminate();
      assertThat(demo.awaitExit()).isZero();
      assertThat(demo.output()).doesNotContain("The demo has stopped");
    }
  }

  private String homeOf(String key) {
    return new JsonObject(new Admin(admin).get("/api/route?key=" + key).body())
        .getJsonArray("keys")
        .getJsonObject(0)
        .getString("home");
  }

  private Child shell(Path directory, String script) {
    return Child.start(
        List.of("env", "-C", directory.toString(), "sh", "-ec", script),
        Map.of("TIDEGATE_ADMIN", admin.toString(), "HOME_DIR", Checkout.HOME.toString()));
  }

  private static void awaitOutput(Child child, String text) {
    Wait.until(
        () -> text + " from " + child,
        Duration.ofMinutes(5),
        () -> {
          child.requireAlive();
          return child.output().contains(text);
        });
  }
}
