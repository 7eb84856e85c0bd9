package io.tidegate.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  private static final String POOL = "pools:\n  main:\n    servers: [a:1, b:2]\n";

  private static Config parse(String text) throws ConfigException {
    return ConfigReader.parse(
        text, new Reading("/etc/t.yaml", Map.of("NODE", "n:7", "EMPTY", "", "ODD", "x: [$1\\")));
  }

  private static PoolConfig pool(String lines) throws ConfigException {
    return parse(POOL + lines.indent(4)).pools().get("main");
  }

  @Test
  void fillsInEveryDefault() throws ConfigException {
    PoolConfig pool =
        new PoolConfig(
            "main",
            List.of(Server.at(new Address("a", 1)), Server.at(new Address("b", 2))),
            PlacementKind.RENDEZVOUS,
            null,
            null,
            1,
            Duration.ofMillis(500),
            PoolConfig.OnFailure.MISS,
            PoolConfig.Copies.EAGER,
            false,
            TransitionConfig.DEFAULT,
            AccessConfig.OPEN,
            null,
            TuningConfig.OFF);
    assertThat(parse(POOL))
        .isEqualTo(
            new Config(
                List.of(new Address("127.0.0.1", 11211)),
                new Address("127.0.0.1", 9150),
                Runtime.getRuntime().availableProcessors(),
                true,
                null,
                true,
                Duration.ofSeconds(10),
                Limits.DEFAULT,
                DnsConfig.DEFAULT,
                null,
                Map.of("main", pool),
                List.of(RouteConfig.of("", "main")),
                new SecurityConfig(null, List.of(), List.of(), null)));
  }

  @Test
  void readsEveryKey() throws ConfigException {
    Config config =
        parse(
            """
            listen: [0, "[::1]:5", unix:t.sock]
            admin: 0.0.0.0
            admin_token: 0123456789
            threads: "3"
            state_dir: ../var/state
            flush_all: off
            drain_timeout: 1.5 s
            limits: {max_line: 2k, max_value: 1MB, max_keys: 1_000, max_connections: 7, client_buffer: 4096, total_buffer: 3GiB}
            dns: {servers: 127.0.0.2, refresh: 1m}
            pools:
              p:
                servers: [{address: a, name: "007", weight: 2, host: rack}, b:2]
                placement: Proteus
                hash_tag: "[]"
                replicas: 2
                timeout: 20
                copies: on_demand
                hitchhike: true
                transition: {mode: cold, max_duration: 2h, rate: 0, digests: false, migrate: no}
              q: {servers: c, on_failure: rehash}
            routes:
              - {prefix: "f:", pool: q, enough: 90%, deadline: 5ms}
              - pool: p
            """);
    assertThat(config.listen())
        .map(Address::toString)
        .containsExactly("127.0.0.1:0", "[::1]:5", "unix:/etc/t.sock");
    assertThat(config.admin()).isEqualTo(new Address("0.0.0.0", 9150));
    assertThat(config.threads()).isEqualTo(3);
    assertThat(config.stateDir()).isEqualTo(Path.of("/var/state"));
    assertThat(config.flushAll()).isFalse();
    assertThat(config.drainTimeout()).hasMillis(1500);
    assertThat(config.limits()).isEqualTo(new Limits(2048, 1 << 20, 1000, 7, 4096, 3L << 30));
    assertThat(config.dns())
        .isEqualTo(new DnsConfig(List.of(new Address("127.0.0.2", 53)), Duration.ofMinutes(1)));
    assertThat(config.pools().get("p"))
        .isEqualTo(
            new PoolConfig(
                "p",
                List.of(
                    new Server(new Address("a", 11211), "007", 2, "rack"),
                    Server.at(new Address("b", 2))),
                PlacementKind.PROTEUS,
                null,
                new HashTag('[', ']'),
                2,
                Duration.ofMillis(20),
                PoolConfig.OnFailure.MISS,
                PoolConfig.Copies.ON_DEMAND,
                true,
                new TransitionConfig(
                    TransitionConfig.Mode.COLD, Duration.ofHours(2), 0, false, false),
                AccessConfig.OPEN,
                null,
                TuningConfig.OFF));
    assertThat(config.pools().get("q").onFailure()).isEqualTo(PoolConfig.OnFailure.REHASH);
    assertThat(config.routes())
        .containsExactly(
            new RouteConfig("f:", "q", 0.9, Duration.ofMillis(5)), RouteConfig.of("", "p"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "250",
        "'250'",
        "250ms",
        "250 MS",
        "0.25s",
        "\" 250 \"",
        "250\u00a0ms",
        "${UNSET:-250}"
      })
  void readsATimeAsPeopleWriteIt(String time) throws ConfigException {
    assertThat(pool("timeout: " + time).timeout()).hasMillis(250);
  }

  @ParameterizedTest
  @CsvSource({
    "Cache-1.Example, cache-1.example:11211",
    "10.0.0.1:5, 10.0.0.1:5",
    "::1, [::1]:11211",
    "[0:0:0:0:0:0:0:1]:5, [::1]:5",
    "[fe80::1%eth0]:5, [fe80::1%eth0]:5",
    "/run/m.sock, unix:/run/m.sock",
    "unix:///run/m.sock, unix:/run/m.sock"
  })
  void spellsEachAddressOneWay(String written, String spelt) {
    assertThat(Address.parse(written, 11211)).hasToString(spelt);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsAnyUnicodeEncodingAndLineEnding(String charset, @TempDir Path dir) throws Exception {
    String text = "# caf\u00e9\n" + POOL + "\t\nroutes: [{prefix: \u00e9, pool: main}]\n";
    for (String bom : List.of("", "\uFEFF")) {
      for (String newline : List.of("\n", "\r\n", "\r")) {
        Path file =
            Files.write(
                dir.resolve("t.yaml"),
                (bom + text.replace("\n", newline)).getBytes(Charset.forName(charset)));
        assertThat(ConfigReader.read(file).routes())
            .containsExactly(RouteConfig.of("\u00e9", "main"));
      }
    }
  }

  @Test
  void toleratesALegacyCodePageInCommentsOnly(@TempDir Path dir) throws Exception {
    Path file = Files.writeString(dir.resolve("t.yaml"), "# caf\u00e9\n" + POOL, ISO_8859_1);
    assertThat(ConfigReader.read(file)).isEqualTo(parse(POOL));
    Files.writeString(file, POOL + "state_dir: caf\u00e9\n", ISO_8859_1);
    assertThatThrownBy(() -> ConfigReader.read(file))
        .hasMessageContaining(":4: state_dir: has bytes that are not UTF-8");
  }

  @Test
  void readsJsonWithTabsNullsAndEscapes() throws ConfigException {
    String json =
        "{\n\t\"state_dir\":\"\\/s\",\n\t\"pools\":{\"main\":{\n\t\t\"servers\":[\"a:1\",\"\\u0062:2\"],\"hash_tag\":null,\"replicas\":1.0}}}";
    assertThat(parse(json)).isEqualTo(parse(POOL + "state_dir: /s"));
  }

  @Test
  void substitutesVariablesInValuesOnly() throws ConfigException {
    Config config =
        parse(
            """
            # ${UNSET} means nothing here
            pools:
              main:
                servers: [${NODE}, {address: "m:${EMPTY:-9}", name: ${ODD}, host: $${NODE}}]
            """);
    assertThat(config.pools().get("main").servers())
        .containsExactly(
            Server.at(new Address("n", 7)),
            new Server(new Address("m", 9), "x: [$1\\", 1, "${NODE}"));
  }

  @Test
  void takesAnUnquotedHashTag() throws ConfigException {
    assertThat(pool("hash_tag: {}").hashTag()).isEqualTo(new HashTag('{', '}'));
  }

  @Test
  void mergesAnchorsBelowABlocksOwnKeys() throws ConfigException {
    PoolConfig merged =
        parse(
                """
                pools:
                  a: &a {servers: x, timeout: 7, <<: *a}
                  b: {<<: *a, servers: y}
                routes: [{pool: b}]
                """)
            .pools()
            .get("b");
    assertThat(merged.timeout()).hasMillis(7);
    assertThat(merged.servers()).map(Server::name).containsExactly("y:11211");
  }
}
