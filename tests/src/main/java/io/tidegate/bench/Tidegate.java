package io.tidegate.bench;

import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.ProxyProcess;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Tidegate as its launcher starts it, with defaults for whatever is not given here.
 *
 * @param config lines added to the top level of its config
 * @param pool lines added to its pool
 */
record Tidegate(
    String name, String launcher, String javaOptions, List<String> config, List<String> pool)
    implements Contender {

  /** Log lines that may explain an odd figure, such as a node that timed out. */
  private static final Predicate<String> TROUBLE =
      Pattern.compile("WARN|ERROR|SEVERE").asPredicate();

  /** This checkout's, with the caller's {@code JAVA_OPTS}. */
  static Tidegate standard() {
    String options = System.getenv().getOrDefault("JAVA_OPTS", "");
    return new Tidegate("Tidegate", ProxyProcess.launcher(), options, List.of(), List.of());
  }

  Tidegate withJavaOptions(String more) {
    return new Tidegate(name, launcher, javaOptions + " " + more, config, pool);
  }

  @Override
  public Target launch(Stage stage, Setup setup) {
    return launch(stage, setup, ConfigFile.in(stage.directory()));
  }

  /** Starts it on a file that {@link #resize} can change later. */
  Target launch(Stage stage, Setup setup, ConfigFile file) {
    file.save(yaml(setup));
    List<String> command = new ArrayList<>(setup.prefix());
    command.addAll(List.of(launcher, "run", "--config", file.path().toString()));
    Child process = Child.start(command, Map.of("JAVA_OPTS", javaOptions));
    stage.onClose(process::close);
    stage.onClose(
        () -> process.output().lines().filter(TROUBLE).limit(10).forEach(System.err::println));
    return new Target(file.listen(), process);
  }

  /** Saves another setup, and returns a test of whether the transition to it has ended. */
  BooleanSupplier resize(ConfigFile file, Setup setup) {
    Admin admin = new Admin(file.admin());
    long epoch = admin.pool("main").getLong("epoch");
    file.save(yaml(setup));
    return () -> {
      JsonObject status = admin.pool("main");
      return status.getLong("epoch") > epoch && status.getBoolean("settled");
    };
  }

  /** Nodes are named by position, so that placement is the same whatever ports they got. */
  private String yaml(Setup setup) {
    List<String> lines = new ArrayList<>(config);
    lines.addAll(setup.config());
    lines.addAll(List.of("pools:", "  main:", "    servers:"));
    for (int i = 0; i < setup.nodes().size(); i++) {
      lines.add(
          "      - {address: \""
              + setup.nodes().get(i)
              + "\", name: node"
              + (setup.first() + i)
              + "}");
    }
    Stream.concat(pool.stream(), setup.pool().stream()).forEach(line -> lines.add(line.indent(4)));
    return String.join("\n", lines) + "\n";
  }
}
