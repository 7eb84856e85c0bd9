package io.tidegate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MonitoringTest {
  private static final String ALERTS = "docker/prometheus/alerts.yml";
  private static final String ALERT_TESTS = "docker/prometheus/alerts.test.yml";
  private static final String GRAFANA = "docker/grafana/tidegate.json";

  @Test
  void prometheusAcceptsItsConfigAndRules(@TempDir Path directory) throws IOException {
    Path token = Files.writeString(directory.resolve("token"), "a-token");
    Files.copy(Checkout.HOME.resolve(ALERTS), directory.resolve("alerts.yml"));
    Path config =
        Files.writeString(
            directory.resolve("prometheus.yml"),
            Checkout.read("docker/prometheus/prometheus.yml")
                .replace("/run/secrets/admin_token", token.toString()));
    assertThat(Child.run("promtool", "check", "config", config.toString()))
        .contains("1 rule files found");
  }

  @Test
  void everyAlertFiresWhenItShouldAndNotBefore() {
    assertThat(find("alertname: (\\w+)", Checkout.read(ALERT_TESTS)))
        .hasSameElementsAs(find("alert: (\\w+)", Checkout.read(ALERTS)));
    assertThat(Child.run("promtool", "test", "rules", Checkout.HOME + "/" + ALERT_TESTS))
        .contains("SUCCESS");
  }

  @Test
  void grafanasQueriesParse(@TempDir Path directory) throws IOException {
    JsonArray rules = new JsonArray();
    for (Object panel : new JsonObject(Checkout.read(GRAFANA)).getJsonArray("panels")) {
      for (Object target : ((JsonObject) panel).getJsonArray("targets")) {
        String query = ((JsonObject) target).getString("expr").replace("$__rate_interval", "1m");
        rules.add(JsonObject.of("record", "query" + rules.size(), "expr", query));
      }
    }
    JsonArray groups = JsonArray.of(JsonObject.of("name", "panels", "rules", rules));
    Path file =
        Files.writeString(directory.resolve("rules.yml"), JsonObject.of("groups", groups).encode());
    assertThat(rules).isNotEmpty();
    assertThat(Child.run("promtool", "check", "rules", file.toString()))
        .contains(rules.size() + " rules found");
  }

  @Test
  void everyMetricThatTheyNameIsInAScrape(@TempDir Path directory) throws Exception {
    ConfigFile config = ConfigFile.in(directory);
    try (Memcached node = Memcached.start()) {
      config.save(ConfigFile.pool(List.of(node.address())));
      try (Tidegate proxy = Tidegate.start(config.path())) {
        List<String> scraped = find("(?m)^(\\w+)", new Admin(proxy.admin()).get("/metrics").body());
        for (String file : List.of(ALERTS, GRAFANA)) {
          // A name after a colon is a recording rule's.
          assertThat(find("(?<![\\w:])((?:tidegate|jvm|process)_\\w+)", Checkout.read(file)))
              .isNotEmpty()
              .isSubsetOf(scraped);
        }
      }
    }
  }

  private static List<String> find(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(found -> found.group(1)).toList();
  }
}
