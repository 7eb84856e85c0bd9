package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** A cache tier for one test: nodes, relays, clients and a proxy in this JVM, closed together. */
final class Tier implements AutoCloseable {
  /** For tests in which a node must time out: long enough that a healthy one does not. */
  static final String SHORT_TIMEOUT = "timeout: 1s";

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final Path directory;
  private final ConfigFile config;

  Tier() {
    try {
      directory = Files.createTempDirectory("tidegate-test");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    config = ConfigFile.in(directory);
  }

  /** The pool {@code main}. Unless the settings give a timeout, a busy machine causes none. */
  static String pool(List<Address> servers, String... settings) {
    boolean timed = Arrays.stream(settings).anyMatch(setting -> setting.startsWith("timeout:"));
    return ConfigFile.pool(servers, settings) + (timed ? "" : "    timeout: 20s\n");
  }

  static List<Address> addresses(List<Memcached> nodes) {
    return nodes.stream().map(Memcached::address).toList();
  }

  static List<Address> through(List<Relay> relays) {
    return relays.stream().map(Relay::address).toList();
  }

  /** Prints a figure that a test observed. */
  static void report(String format, Object... arguments) {
    System.out.println("observed: " + String.format(Locale.ROOT, format, arguments));
  }

  synchronized <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  Path directory() {
    return directory;
  }

  ConfigFile config() {
    return config;
  }

  Address address() {
    return config.listen();
  }

  Admin admin() {
    return new Admin(config.admin());
  }

  Memcached node(String... arguments) {
    return own(Memcached.start(arguments));
  }

  Memcached nodeAt(Address address) {
    return own(Memcached.start(address, List.of()));
  }

  List<Memcached> nodes(int count, String... arguments) {
    return IntStream.range(0, count).mapToObj(i -> node(arguments)).toList();
  }

  Relay relay(Memcached node) {
    return own(Relay.to(node.address()));
  }

  List<Relay> relays(List<Memcached> nodes) {
    return nodes.stream().map(this::relay).toList();
  }

  /** Starts the proxy and connects to it. */
  Wire start(String yaml) {
    config.save(yaml);
    startAsSaved();
    admin().await("readiness", Wait.PATIENCE, status -> status.getBoolean("ready"));
    return connect();
  }

  /** Starts the proxy on whatever the config file holds. */
  Tidegate startAsSaved() {
    try {
      return own(Tidegate.start(config.path()));
    } catch (ConfigException | IOException e) {
      throw new AssertionError("the proxy did not start", e);
    }
  }

  /** Starts the proxy as a process of its own, for tests that signal it or bound its memory. */
  ProxyProcess spawn(String yaml, String javaOptions) {
    config.save(yaml);
    ProxyProcess proxy =
        own(ProxyProcess.launch(config, List.of(), "-XX:TieredStopAtLevel=1 " + javaOptions));
    proxy.awaitReady();
    return proxy;
  }

  Wire connect() {
    return own(Wire.to(address()));
  }

  void save(String yaml) {
    config.save(yaml);
  }

  /** Saves a config, and waits until it is in force and every transition has ended. */
  void apply(String yaml) {
    save(yaml);
    assertThat(admin().awaitSettled().getJsonObject("config").getString("error")).isNull();
  }

  void awaitPhase(String phase) {
    admin().await("phase " + phase, Wait.PATIENCE, status -> phase.equals(phase(status)));
  }

  static String phase(JsonObject status) {
    return status.getJsonObject("pools").getJsonObject("main").getString("phase");
  }

  /** Keeps reading the key, since only a node that is asked can be found to fail. */
  void awaitDown(Address node, String key) {
    try (Wire wire = Wire.to(address())) {
      Wait.until(
          node + " to be down",
          () -> {
            wire.get(key);
            return admin().state("main", node).equals("down");
          });
    }
  }

  void awaitUp(Address node) {
    admin().awaitState("main", node, "up");
    admin().awaitSettled();
  }

  /** Runs {@code bin/tidegate} against this tier's proxy, and does not wait. */
  Child command(String... words) {
    List<String> command = new ArrayList<>(List.of(ProxyProcess.launcher()));
    command.addAll(List.of(words));
    command.addAll(List.of("--admin", config.admin().toString()));
    return own(Child.start(command, Map.of()));
  }

  @Override
  public synchronized void close() throws Exception {
    if (parts.isEmpty()) {
      MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
      return;
    }
    try {
      parts.pop().close();
    } finally {
      close();
    }
  }
}
