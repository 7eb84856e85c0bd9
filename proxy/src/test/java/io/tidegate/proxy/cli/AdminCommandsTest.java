package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Layout;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands that ask a proxy, against scripted answers. */
class AdminCommandsTest {
  private final Queue<String> answers = new ConcurrentLinkedQueue<>();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private volatile int httpStatus = 200;
  private HttpServer server;

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/",
        exchange -> {
          requests.add(
              exchange.getRequestMethod()
                  + " "
                  + exchange.getRequestURI()
                  + new String(exchange.getRequestBody().readAllBytes(), UTF_8));
          byte[] body = (answers.size() > 1 ? answers.remove() : answers.element()).getBytes(UTF_8);
          exchange.sendResponseHeaders(httpStatus, body.length);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
    server.start();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private Outcome ask(String... args) {
    Stream<String> admin =
        Stream.of("--admin", "http://127.0.0.1:" + server.getAddress().getPort() + "/");
    return Outcome.of(Stream.concat(Stream.of(args), admin).toArray(String[]::new));
  }

  private static String status(String config, boolean settled) {
    return """
        {"version": "1.2.3", "uptime_seconds": 3700, "ready": true, "listen": ["127.0.0.1:1"], "connections": 1,
         "config": {%s}, "cluster": {"members": []},
         "pools": {"main": {"epoch": 7, "phase": "draining", "placement": "rendezvous", "replicas": 2,
           "settled": %s, "note": null, "hits": 99, "misses": 1, "retired": ["c:3"],
           "transition": {"done": 500, "total": 1000, "progress": 0.5, "seconds_left": 61},
           "servers": [{"address": "a:1", "name": "x\\u001b[2J\\u009b", "weight": 1, "host": "a", "state": "up"}]}}}
        """
        .formatted(config, settled);
  }

  @Test
  void statusShowsProgressAndEscapesNames() {
    answers.add(
        status(
            "\"file\": \"t.yaml\", \"error\": \"one\\ntwo\", \"restart_needed\": [\"threads\"]",
            false));
    assertThat(ask("status"))
        .isEqualTo(
            new Outcome(
                0,
                """
        Tidegate 1.2.3, ready, up 1h 1m, 1 connection
        Listening on 127.0.0.1:1
        Config: t.yaml
          The saved file was refused; the last good config is in force:
            one
            two
          Restart to apply: threads

        Pool main: draining, epoch 7, rendezvous, 2 replicas, hit ratio 99.0%
          [###############...............] 50.0%, 500 of 1,000 items, 1m 1s left
          SERVER  STATE  WEIGHT  HOST  NAME
          a:1     up     1       a     x\\x1b[2J\\u009b
          Safe to stop: c:3
        """,
                ""));
  }

  @Test
  void jsonIsTheProxysAnswerInPlainAscii() {
    answers.add(status("", true));
    String out = ask("status", "--json").out();
    assertThat(new JsonObject(out)).isEqualTo(new JsonObject(answers.element()));
    assertThat(out).matches("[ -~\n]+");
    assertThat(ask("status", "--json", "--watch", "--wait").out()).hasLineCount(1);
  }

  @Test
  void waitOutlastsAPendingSaveAndItsTransition() {
    answers.add(status("\"pending\": true, \"error\": \"of the save before\"", true));
    answers.add(status("", false));
    answers.add(status("", true));
    assertThat(ask("status", "--wait").code()).isZero();
    assertThat(requests).hasSize(3);
  }

  @Test
  void waitFailsOnARefusedConfig() {
    answers.add(status("\"error\": \"t.yaml:3: wrong\"", true));
    Outcome outcome = ask("status", "--wait");
    assertThat(outcome.code()).isEqualTo(1);
    assertThat(outcome.err()).contains("t.yaml:3: wrong");
  }

  @Test
  void waitFailsOnALayoutThatTheClusterRefusedButNotOnOneThatItHasLeft() {
    answers.add(status("", true).replace("\"note\": null", "\"config_differs\": true"));
    answers.add(status("", true).replace("\"note\": null", "\"config_refused\": true"));
    assertThat(ask("status", "--wait").code()).isZero();
    Outcome outcome = ask("status", "--wait");
    assertThat(outcome.code()).isEqualTo(1);
    assertThat(outcome.err()).contains("pool main", "cluster.revision");
  }

  @Test
  void waitGivesUpAndSaysOnWhat() {
    answers.add(status("", false));
    Outcome outcome = ask("status", "--wait", "--timeout", "150ms");
    assertThat(outcome.code()).isEqualTo(4);
    assertThat(outcome.err()).contains("pool main (draining)");
  }

  @Test
  void routeEncodesKeysAndShowsBundles() {
    answers.add(
        """
        {"keys": [{"key": "a&b+", "pool": "p", "home": "n:1", "copies": ["n:2"], "source": "n:3"},
                  {"key": "@x", "pool": null, "home": null, "copies": [], "source": null}],
         "bundles": [{"pool": "p", "node": "n:2", "keys": ["a&b+"]}]}
        """);
    assertThat(ask("route", "a&b+", "@x").out())
        .contains(
            "a&b+  p           n:1   n:2     n:3",
            "@x    (no route)",
            "takes 1 bundle",
            "p     n:2   a&b+");
    assertThat(requests).containsExactly("GET /api/route?key=a%26b%2B&key=%40x");
    assertThat(ask("route", "k".repeat(251)).err()).contains("250 bytes");
  }

  @Test
  void planSendsTheFilesPoolsAndShowsTheCost(@TempDir Path dir) throws IOException {
    Path file =
        Files.writeString(dir.resolve("t.yaml"), "pools: {p: {servers: a, hash_tag: '{}'}}");
    answers.add(
        """
        {"pools": {"p": {"change": "resize", "share": 0.25, "items": 12000, "bytes": 1572864, "seconds": 0.2,
          "retire": [{"address": "b:2", "score": 1.5}], "warnings": ["a is full"]}}}
        """);
    assertThat(ask("plan", file.toString()).out())
        .contains(
            "25.0% of the keys move: about 12,000 items, 1.5 MB, in 1s",
            "b:2   1.50", "Warning: a is full");
    assertThat(requests)
        .singleElement()
        .asString()
        .isEqualToIgnoringWhitespace(
            """
        POST /api/plan {"pools": {"p": {
          "servers": [{"address": "a:11211", "name": "a:11211", "weight": 1, "host": "a"}],
          "placement": "rendezvous", "replicas": 1, "hash_tag": "{}", "copies": "eager",
          "transition": {"rate": 50000, "max_duration": "1800000ms"},
          "balance": {"hot_keys": "false", "cachelets": "false"}, "autoscale": {"mode": "false"}}}}
        """);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "placement: ketama, hash: fnv1a_64, hash_tag: '{}'",
        "placement: ketama, hash: md5",
        "placement: modula, hash: murmur",
        "placement: ch3",
        "placement: proteus, replicas: 2"
      })
  void planSendsAllThatDecidesWhereKeysLive(String settings, @TempDir Path dir)
      throws IOException, ConfigException {
    Path file =
        Files.writeString(
            dir.resolve("t.yaml"), "pools: {p: {servers: [a, 'b:2'], " + settings + "}}");
    assertThat(planned(file).values())
        .map(Layout.Spec::of)
        .isEqualTo(ConfigReader.read(file).pools().values().stream().map(Layout.Spec::of).toList());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "replicas: 2, copies: on_demand, transition: {rate: 7, max_duration: 7d}",
        "balance: {hot_keys: true, cachelets: advise}",
        "autoscale: {mode: advise, database_rate: 5}",
        "autoscale: {mode: true, database_rate: 5, standby: [c, {address: d, weight: 2}]}"
      })
  void planSendsTheFilesTermsAndTuning(String settings, @TempDir Path dir)
      throws IOException, ConfigException {
    Path file =
        Files.writeString(dir.resolve("t.yaml"), "pools: {p: {servers: [a, b], " + settings + "}}");
    assertThat(planned(file)).isEqualTo(ConfigReader.read(file).pools());
  }

  private Map<String, PoolConfig> planned(Path file) throws ConfigException {
    answers.add("{\"pools\": {}}");
    assertThat(ask("plan", file.toString()).code()).isZero();
    String body = requests.get(0).substring("POST /api/plan".length());
    return ConfigReader.parsePools(body, "the request");
  }

  @Test
  void tellsARefusalFromAStrangerAndFromSilence() {
    answers.addAll(List.of("<html>", "{\"error\": \"busy\"}"));
    assertThat(ask("status").err()).contains("does not answer like Tidegate");
    httpStatus = 503;
    assertThat(ask("status")).isEqualTo(new Outcome(1, "", "tidegate: the proxy refused: busy\n"));
    server.stop(0);
    Outcome silence = ask("status");
    assertThat(silence.code()).isEqualTo(3);
    assertThat(silence.err()).contains("Is the proxy running?");
  }
}
