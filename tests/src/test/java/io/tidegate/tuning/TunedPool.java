package io.tidegate.tuning;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Real nodes behind a proxy in this JVM, whose loops run on short epochs. */
abstract class TunedPool {
  static final String QUICK = "epoch: 150ms, persistence: 2, min_load: 1";

  @TempDir Path directory;

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  ConfigFile file;
  Admin admin;
  Tidegate proxy;

  @BeforeEach
  void chooseAddresses() {
    file = ConfigFile.in(directory);
    admin = new Admin(file.admin());
  }

  @AfterEach
  void stopEverything() throws Exception {
    if (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } finally {
        stopEverything();
      }
    }
  }

  <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  List<Memcached> nodes(int count) {
    return IntStream.range(0, count).mapToObj(i -> own(Memcached.start())).toList();
  }

  static List<Address> addresses(List<Memcached> nodes) {
    return nodes.stream().map(Memcached::address).toList();
  }

  /** The timeout is one that a busy machine does not reach. */
  void save(List<Address> servers, String... settings) {
    file.save(
        "state_dir: "
            + directory.resolve("state")
            + "\n"
            + ConfigFile.pool(servers, settings)
            + "    timeout: 20s\n");
  }

  void start() throws ConfigException, IOException {
    proxy = own(Tidegate.start(file.path()));
    admin.await("readiness", Wait.PATIENCE, status -> status.getBoolean("ready"));
  }

  Crowd crowd(List<String> keys, int writePercent) {
    return own(new Crowd(List.of(file.listen()), keys, writePercent));
  }

  JsonObject await(String what, Predicate<JsonObject> test) {
    return admin
        .await(what, Wait.PATIENCE, status -> test.test(main(status)))
        .getJsonObject("pools")
        .getJsonObject("main");
  }

  JsonObject awaitDecision(String action) {
    return await(
        action,
        pool ->
            objects(pool, "decisions")
                .anyMatch(decision -> decision.getString("action").matches(action)));
  }

  /** Waits until a key's reads are spread, and returns its nodes, the home first. */
  List<String> awaitSpread(String key) {
    Predicate<JsonObject> spread =
        hot -> hot.getString("key").equals(key) && hot.getBoolean("spread");
    JsonObject pool =
        await(key + " to be spread", seen -> objects(seen, "hot_keys").anyMatch(spread));
    return objects(pool, "hot_keys")
        .filter(spread)
        .flatMap(hot -> hot.getJsonArray("nodes").stream())
        .map(String::valueOf)
        .toList();
  }

  static Stream<JsonObject> objects(JsonObject json, String field) {
    return json.getJsonArray(field).stream().map(JsonObject.class::cast);
  }

  static List<String> named(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  private static JsonObject main(JsonObject status) {
    return status.getJsonObject("pools").getJsonObject("main");
  }
}
