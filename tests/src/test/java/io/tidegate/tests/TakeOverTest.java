package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.HashKind;
import io.tidegate.config.importer.Twemproxy;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.DefaultHashAlgorithm;
import net.spy.memcached.FailureMode;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Other programs fill a pool of 25 nodes, and Tidegate must find every key where they put it. */
@Execution(CONCURRENT)
class TakeOverTest {
  private static final int NODES = 25;
  private static final int KEYS = 600;

  private static final String PYLIBMC =
      """
      import json, sys, pylibmc
      client = pylibmc.Client(sys.argv[1].split(','), behaviors=json.loads(sys.argv[2]))
      for key in open(sys.argv[3], 'rb').read().split(b'\\n'):
          assert client.set(key, key)
      """;

  @AutoClose private final Tier tier = new Tier();

  /** Keys of many lengths, some with tags, some with bytes above 127 at each offset and the end. */
  private static List<String> keys(String prefix) {
    List<String> shapes =
        List.of(
            "%s",
            "%s\u00e9",
            "\u65e5\u672c%s",
            "%s\u00fcx",
            "{%s}tail",
            "a{}%s",
            "}%s{",
            "%s{\u00df}{x}");
    return IntStream.range(0, KEYS)
        .mapToObj(i -> prefix + shapes.get(i % shapes.size()).formatted(i + "k".repeat(i % 29)))
        .map(key -> new String(key.getBytes(UTF_8), ISO_8859_1))
        .toList();
  }

  /** One route for each pool, whose name is the prefix of its keys. */
  private static String routed(Map<String, String> pools) {
    StringBuilder yaml = new StringBuilder("pools:\n");
    pools.forEach((name, settings) -> yaml.append("  " + name + ":\n" + settings.indent(4)));
    yaml.append("routes:\n");
    pools
        .keySet()
        .forEach(name -> yaml.append("  - {prefix: \"" + name + ":\", pool: " + name + "}\n"));
    return yaml.toString();
  }

  private void nutcracker(Path config, Address listen) {
    Child child =
        tier.own(
            Child.start(
                "nutcracker",
                "-c",
                config.toString(),
                "-p",
                config + ".pid",
                "-a",
                "127.0.0.1",
                "-s",
                String.valueOf(FreePorts.next()),
                "-o",
                "/dev/stderr"));
    Wait.until(
        "nutcracker to listen",
        () -> {
          child.requireAlive();
          try (Wire wire = Wire.to(listen)) {
            return wire.get("absent") == null;
          }
        });
  }

  @Test
  void findsWhatTwemproxyStoredWithEveryHashAndDistribution() throws Exception {
    List<Address> nodes = new ArrayList<>(Tier.addresses(tier.nodes(NODES - 1)));
    nodes.add(
        tier.nodeAt(Address.unix(tier.directory().resolve("node.sock").toString())).address());
    Map<String, Address> ports = new LinkedHashMap<>();
    StringBuilder text = new StringBuilder();
    for (HashKind kind : HashKind.values()) {
      for (String variant : List.of("ketama-equal", "ketama-weighted", "modula-weighted")) {
        String hash = kind.name().toLowerCase(Locale.ROOT);
        Address listen = FreePorts.address();
        ports.put(hash + "-" + variant, listen);
        text.append(
            "%s-%s:\n  listen: %s\n  hash: %s\n  distribution: %s\n  timeout: 20000\n"
                .formatted(hash, variant, listen, hash, variant.substring(0, 6)));
        boolean equal = variant.endsWith("equal");
        text.append(equal ? "" : "  hash_tag: \"{}\"\n").append("  servers:\n");
        for (int i = 0; i < NODES; i++) {
          Address node = nodes.get(i);
          String alias =
              equal || i % 3 != 1 ? "" : " " + (i % 2 == 0 ? "n" : "n\u0153ud") + (NODES - i);
          text.append(
              "   - "
                  + (node.isUnix() ? node.host() : node)
                  + ":"
                  + (equal ? 1 : 1 + i % 5)
                  + alias
                  + "\n");
        }
      }
    }
    nutcracker(
        Files.writeString(tier.directory().resolve("nutcracker.yml"), text),
        List.copyOf(ports.values()).get(ports.size() - 1));
    Map<String, String> pools = new LinkedHashMap<>();
    for (Map.Entry<String, Address> pool : ports.entrySet()) {
      try (Wire wire = Wire.to(pool.getValue())) {
        Keys.store(wire, keys(pool.getKey() + ":"));
      }
      String yaml = Twemproxy.read(text.toString(), "nutcracker.yml", pool.getKey()).yaml();
      pools.put(pool.getKey(), yaml.substring(yaml.indexOf("    placement:")));
    }
    Wire wire = tier.start("threads: 1\n" + routed(pools));
    pools.keySet().forEach(name -> Keys.assertAllHit(wire, keys(name + ":")));
  }

  @Test
  void theImportCommandPrintsAConfigThatTakesTwemproxysPlace() throws Exception {
    Address listen = FreePorts.address();
    String servers =
        tier.nodes(3).stream()
            .map(node -> "   - " + node.address() + ":1\n")
            .collect(Collectors.joining());
    Path file =
        Files.writeString(
            tier.directory().resolve("nutcracker.yml"),
            "main:\n  listen: "
                + listen
                + "\n  backlog: 9\n  timeout: 20000\n  servers:\n"
                + servers);
    nutcracker(file, listen);
    Keys.store(tier.own(Wire.to(listen)), keys(""));
    Path imported = tier.directory().resolve("imported.yaml");
    assertThat(
            Child.run(
                "sh",
                "-c",
                "\"$0\" import twemproxy \"$1\" > \"$2\"",
                ProxyProcess.launcher(),
                file.toString(),
                imported.toString()))
        .contains("main.backlog: left out");
    assertThat(ConfigReader.read(imported).listen()).containsExactly(listen);
    Keys.assertAllHit(
        tier.start(Files.readString(imported).replaceFirst("(?m)^listen: .*", "")), keys(""));
  }

  @Test
  void findsWhatLibmemcachedAndSpymemcachedStored() throws Exception {
    List<Address> nodes = Tier.addresses(tier.nodes(NODES));
    String equal = "timeout: 20s\nservers: " + ConfigFile.list(nodes) + "\n";
    String weighted =
        IntStream.range(0, NODES)
            .mapToObj(i -> "{address: \"" + nodes.get(i) + "\", weight: " + (1 + i % 5) + "}")
            .collect(Collectors.joining(", ", "timeout: 20s\nservers: [", "]\n"));
    pylibmc("weighted", nodes, true, "{\"ketama_weighted\": true}");
    pylibmc("even", nodes, false, "{\"ketama_weighted\": true}");
    pylibmc("plain", nodes, false, "{\"ketama\": true}");
    pylibmc("consistent", nodes, false, "{\"distribution\": \"consistent\", \"hash\": \"md5\"}");
    pylibmc("crc", nodes, false, "{\"distribution\": \"consistent\", \"hash\": \"crc\"}");
    pylibmc("default", nodes, false, "{}");
    spymemcached("spy", nodes);
    Map<String, String> pools =
        Map.of(
            "weighted", weighted + "placement: ketama\nhash: md5",
            "even", equal + "placement: ketama\nhash: md5",
            "plain", equal + "placement: ketama_plain",
            "consistent", equal + "placement: ketama_plain\nhash: md5",
            "crc", equal + "placement: ketama_plain\nhash: crc32",
            "default", equal + "placement: modula_plain",
            "spy", equal + "placement: ketama_spy");
    Wire wire = tier.start("threads: 1\n" + routed(pools));
    assertThat(pools.keySet()).allSatisfy(name -> Keys.assertAllHit(wire, keys(name + ":")));
  }

  private void pylibmc(String name, List<Address> nodes, boolean weighted, String behaviours)
      throws IOException {
    String servers =
        IntStream.range(0, NODES)
            .mapToObj(i -> nodes.get(i) + (weighted ? ":" + (1 + i % 5) : ""))
            .collect(Collectors.joining(","));
    Path keys =
        Files.writeString(
            tier.directory().resolve(name), String.join("\n", keys(name + ":")), ISO_8859_1);
    Child.run("/usr/bin/python3", "-c", PYLIBMC, servers, behaviours, keys.toString());
  }

  private static void spymemcached(String name, List<Address> nodes) throws Exception {
    MemcachedClient client =
        new MemcachedClient(
            new ConnectionFactoryBuilder()
                .setLocatorType(ConnectionFactoryBuilder.Locator.CONSISTENT)
                .setHashAlg(DefaultHashAlgorithm.KETAMA_HASH)
                .setFailureMode(FailureMode.Retry)
                .setOpTimeout(Wait.PATIENCE.toMillis())
                .build(),
            nodes.stream().map(node -> new InetSocketAddress(node.host(), node.port())).toList());
    try {
      for (String key : keys(name + ":")) {
        byte[] bytes = key.getBytes(ISO_8859_1);
        assertThat(client.set(new String(bytes, UTF_8), 0, bytes).get()).isTrue();
      }
    } finally {
      client.shutdown();
    }
  }

  @ParameterizedTest
  @CsvSource({"ketama, rendezvous", "modula, ch3", "ch3, ketama"})
  void changingThePlacementIsAWarmTransition(String from, String to) {
    List<Memcached> nodes = tier.nodes(4);
    tier.start(Tier.pool(Tier.addresses(nodes), "placement: " + from));
    Load load = tier.own(new Load(tier.address(), 500)).start();
    Set<String> before = Keys.heldBy(nodes.get(0), load.lasting()).keySet();
    tier.apply(Tier.pool(Tier.addresses(nodes), "placement: " + to));
    load.run(200).assertFlawless();
    assertThat(Keys.heldBy(nodes.get(0), load.lasting()).keySet()).isNotEqualTo(before);
  }
}
