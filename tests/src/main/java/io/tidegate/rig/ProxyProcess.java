package io.tidegate.rig;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A proxy in a process of its own, started as users start it: {@code bin/tidegate run}. */
public final class ProxyProcess implements AutoCloseable {
  private final ConfigFile config;
  private final List<String> command = new ArrayList<>();
  private final Map<String, String> environment;
  private Child child;

  private ProxyProcess(ConfigFile config, List<String> prefix, String javaOptions) {
    this.config = config;
    command.addAll(prefix);
    command.addAll(List.of(launcher(), "run", "--config", config.path().toString()));
    environment = Map.of("JAVA_OPTS", javaOptions);
    child = Child.start(command, environment);
  }

  /**
   * Starts a proxy on a file that has been saved, and does not wait.
   *
   * @param prefix a command that runs it, such as {@code taskset -c 0}
   * @param javaOptions its {@code JAVA_OPTS}
   */
  public static ProxyProcess launch(ConfigFile config, List<String> prefix, String javaOptions) {
    return new ProxyProcess(config, prefix, javaOptions);
  }

  /** The path of {@code bin/tidegate}, under the system property {@code tidegate.home}. */
  public static String launcher() {
    String home = requireNonNull(System.getProperty("tidegate.home"), "tidegate.home is not set");
    return Path.of(home, "bin", "tidegate").toString();
  }

  public Address address() {
    return config.listen();
  }

  public Admin admin() {
    return new Admin(config.admin());
  }

  public ConfigFile config() {
    return config;
  }

  /** The process, to signal, pause or measure. The launcher execs, so it is the JVM itself. */
  public Child process() {
    return child;
  }

  public Wire connect() {
    return Wire.to(address());
  }

  /** What the proxy has printed since it last started. */
  public String log() {
    return child.output();
  }

  public JsonObject status() {
    return admin().status();
  }

  /** Saves a new config, and does not wait for the proxy to read it. */
  public void save(String yaml) {
    config.save(yaml);
  }

  public void awaitReady() {
    Wait.until(
        () -> "readiness of " + child,
        Wait.PATIENCE,
        () -> {
          child.requireAlive();
          return admin().get("/readyz").statusCode() == 200;
        });
  }

  public JsonObject awaitSettled() {
    return admin().awaitSettled();
  }

  /** Sends SIGTERM, waits for the end and returns the exit status. */
  public int terminate() {
    child.terminate();
    return child.awaitExit();
  }

  /** Sends SIGKILL and waits for the end. */
  public void kill() {
    child.kill();
  }

  /** Kills the proxy if it runs, starts it again and waits until it is ready. */
  public void restart() {
    child.kill();
    child = Child.start(command, environment);
    awaitReady();
  }

  @Override
  public void close() {
    child.close();
  }
}
