package io.tidegate.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.nodes.Node;

/**
 * Reads and validates a config, in YAML or JSON. This class reads the top-level keys; each block
 * has a small reader of its own, which takes a {@link Value} and returns the block's record.
 */
public final class ConfigReader {
  /** Where the admin server listens unless the config says otherwise. */
  public static final Address DEFAULT_ADMIN = new Address(Addresses.LOOPBACK, 9150);

  private static final Address DEFAULT_LISTEN =
      new Address(Addresses.LOOPBACK, Addresses.MEMCACHED_PORT);
  private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(10);
  private static final int MAX_THREADS = 1024;

  private ConfigReader() {}

  public static Config read(Path file) throws ConfigException {
    return parse(text(file), file.toString());
  }

  /** A config file's text, in whichever Unicode encoding it was saved. */
  public static String text(Path file) throws ConfigException {
    return ConfigFile.decode(ConfigFile.load(file), file);
  }

  /** Reads text as if from the named file, which errors cite and relative paths start from. */
  public static Config parse(String text, String fileName) throws ConfigException {
    return parse(text, new Reading(fileName, System.getenv()));
  }

  /**
   * Reads a document that has only a {@code pools} block. It may come from the network, so it sees
   * no environment variables and no files.
   */
  public static Map<String, PoolConfig> parsePools(String text, String source)
      throws ConfigException {
    Reading reading = Reading.remote(source);
    Map<String, PoolConfig> pools = pools(top(text, reading), List.of());
    reading.finish();
    return pools;
  }

  private static Section top(String text, Reading reading) throws ConfigException {
    Node document = Syntax.parse(text, reading);
    if (document == null) {
      throw reading.failure();
    }
    return new Value(reading, "", 1, document).section();
  }

  private static Map<String, PoolConfig> pools(Section top, List<Address> listen) {
    return PoolsReader.read(
        top.require("pools", "add \"pools: {main: {servers: [10.0.0.1:11211]}}\""), listen);
  }

  static Config parse(String text, Reading reading) throws ConfigException {
    Section top = top(text, reading);
    List<Address> listen = listen(top.get("listen"));
    Map<String, PoolConfig> pools = pools(top, listen);
    Address admin = admin(top.get("admin"), listen);
    Limits limits = LimitsReader.read(top.get("limits"));
    Config config =
        new Config(
            listen,
            admin,
            top.get("threads")
                .as(Scalars.integer(1, MAX_THREADS))
                .orElse(Runtime.getRuntime().availableProcessors()),
            top.get("pacing").as(Scalars::bool).orElse(true),
            top.get("state_dir").as(path -> reading.resolve(Scalars.label(path))).orElse(null),
            top.get("flush_all").as(Scalars::bool).orElse(true),
            top.get("drain_timeout").as(Scalars.period(0)).orElse(DRAIN_TIMEOUT),
            limits,
            DnsReader.read(top.get("dns")),
            ClusterReader.read(top.get("cluster")),
            pools,
            RoutesReader.read(top, pools.keySet(), limits),
            SecurityReader.read(top, listen, admin));
    reading.finish();
    return config;
  }

  private static List<Address> listen(Value value) {
    if (value.isAbsent()) {
      return List.of(DEFAULT_LISTEN);
    }
    List<Value> items = value.items();
    if (items.isEmpty()) {
      value.report("has no address; write one, such as " + DEFAULT_LISTEN);
    }
    List<Address> listen = new ArrayList<>();
    for (Value item : items) {
      item.as(
              text ->
                  unclaimed(Addresses.local(text, DEFAULT_LISTEN.port(), value.reading()), listen))
          .ifPresent(listen::add);
    }
    return List.copyOf(listen);
  }

  private static Address admin(Value value, List<Address> listen) {
    Address admin =
        value
            .as(text -> Addresses.local(text, DEFAULT_ADMIN.port(), value.reading()))
            .orElse(DEFAULT_ADMIN);
    if (admin.isUnix()) {
      value.report("can't be a Unix socket; write HOST:PORT");
    } else if (clashes(admin, listen)) {
      value.report(admin + " is also in listen; give admin a port of its own");
    }
    return admin;
  }

  private static Address unclaimed(Address address, List<Address> taken) {
    if (clashes(address, taken)) {
      throw new IllegalArgumentException(
          address + " overlaps an earlier address; remove one of them");
    }
    return address;
  }

  private static boolean clashes(Address address, List<Address> taken) {
    return taken.stream()
        .anyMatch(other -> Addresses.covers(address, other) || Addresses.covers(other, address));
  }
}
