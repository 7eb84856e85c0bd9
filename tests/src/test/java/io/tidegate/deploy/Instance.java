package io.tidegate.deploy;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A container or a service as a plain process. Its command's /opt/tidegate is the unpacked tarball,
 * its /etc/tidegate a directory of its own, and its variables move every address to loopback.
 */
final class Instance implements AutoCloseable {
  private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)(?::-([^}]*))?}");
  private static final Pattern ADDRESS = Pattern.compile("([\\w.-]+):\\d+");

  final Address listen = FreePorts.address();
  final Address admin = FreePorts.address();
  final Address cluster = FreePorts.address();

  private final Path installed;
  private final Path directory;
  private final Map<String, String> environment = new HashMap<>();
  private final String config;
  private @Nullable Child child;

  Instance(Path installed, String config, Map<String, String> given) throws IOException {
    this.installed = installed;
    this.config = config;
    directory = Files.createTempDirectory(installed.getParent(), "etc");
    Files.writeString(directory.resolve("tidegate.yaml"), config);
    environment.putAll(given);
    set("LISTEN", listen).set("ADMIN", admin).set("TIDEGATE_ADMIN", admin);
    set("JAVA_OPTS", "-XX:TieredStopAtLevel=1"); // It is over before the other compiler could pay.
    set("STATE_DIR", directory.resolve("state"));
    set("TIDEGATE_SECRET", "a-secret-for-this-test").set("TIDEGATE_ADMIN_TOKEN", "a-test-token");
  }

  Instance set(String variable, Object value) {
    environment.put(variable, value.toString());
    return this;
  }

  /** The config with these variables, and its own defaults for the rest. */
  static String expand(String config, Map<String, String> variables) {
    return VARIABLE
        .matcher(config)
        .replaceAll(
            use -> {
              String value = variables.getOrDefault(use.group(1), use.group(2));
              assertThat(value).as("the variable " + use.group(1)).isNotNull();
              return Matcher.quoteReplacement(value);
            });
  }

  void start(List<String> command) {
    assertThat(ADDRESS.matcher(expand(config, environment)).results().map(found -> found.group(1)))
        .containsOnly("127.0.0.1");
    child = launch(command);
  }

  /** Runs another command beside it, and returns the exit status. */
  int run(List<String> command) {
    try (Child other = launch(command)) {
      return other.awaitExit();
    }
  }

  void awaitReady() {
    Child running = requireNonNull(child);
    Wait.until(
        () -> "readiness of " + running,
        Wait.PATIENCE.multipliedBy(2),
        () -> {
          running.requireAlive();
          return new Admin(admin).get("/readyz").statusCode() == 200;
        });
  }

  /** Sends SIGTERM, as systemd, Docker and Kubernetes do, and returns the exit status. */
  int stop() {
    Child running = requireNonNull(child);
    running.terminate();
    return running.awaitExit();
  }

  @Override
  public void close() {
    if (child != null) {
      child.close();
    }
  }

  private Child launch(List<String> command) {
    return Child.start(
        command.stream()
            .map(word -> word.replace("/opt/tidegate", installed.toString()))
            .map(word -> word.replace("/etc/tidegate", directory.toString()))
            .toList(),
        environment);
  }
}
