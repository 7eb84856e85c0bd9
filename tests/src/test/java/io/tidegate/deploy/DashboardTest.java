package io.tidegate.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@SuppressWarnings("try") // A proxy is used through its ports.
class DashboardTest {
  private static final String MARKUP_KEY = "</code><img/src=data:,/onerror=document.title='key'>";
  private static final String MARKUP_NAME = "<b/onclick=1>&amp;</b>";

  private final Memcached first = Memcached.start();
  private final Memcached second = Memcached.start();
  private final Browser browser;
  private final Path directory;
  private ConfigFile config;

  DashboardTest(@TempDir Path directory) {
    this.directory = directory;
    config = ConfigFile.in(directory);
    browser = new Browser(directory.resolve("profile"));
  }

  @BeforeEach
  void takeNewPorts() {
    config = ConfigFile.in(directory);
  }

  @AfterEach
  void scriptsRanCleanly() {
    assertThat(browser.problems()).isEmpty();
  }

  @AfterAll
  void stop() {
    browser.close();
    first.close();
    second.close();
  }

  @Test
  void showsTrafficAndSaysWhatIsOffOrUnreachable() throws Exception {
    try (Tidegate proxy = start(pool(first.address()));
        Wire client = Wire.to(config.listen())) {
      browser.await("#hits-note", "no reads");
      assertThat(browser.text("#hits")).isEqualTo("–");
      assertThat(browser.text("#keys")).startsWith("Off.");
      assertThat(browser.text("#curve")).startsWith("No curve.");
      assertThat(browser.text("#proxies")).contains("not in a cluster");

      client.set("present", "x".repeat(600_000));
      browser.await("#nodes", "0.6 / 64 MB");
      client.set("present", "x");
      List<String> keys = List.of("present", "absent:1", "absent:2", "absent:3");
      repeat(() -> client.get(keys), () -> browser.text("#hits").equals("25.0%"));
      repeat(() -> client.get(keys), () -> browser.text("#latency").matches("[\\d.]+ [µm]s"));
      repeat(() -> client.get(keys), () -> browser.text("#rate").matches("[1-9][\\d,]*"));
    }
    browser.await("#link", "Unreachable");
    assertThat(browser.text("#outage")).contains("What follows is from");

    try (Tidegate again = Tidegate.start(config.path())) {
      browser.await("#link", "Live");
      assertThat(browser.text("#outage")).isEmpty();
      assertThat(browser.text("#rate")).isIn("–", "0");
    }
  }

  @Test
  void showsKeysNamesAndErrorsAsText() throws Exception {
    String yaml =
        """
        pools:
          main:
            servers: {address: "%s", name: %s}
            balance: {hot_keys: advise, epoch: 100ms}
        """
            .formatted(first.address(), Json.encode(MARKUP_NAME));
    try (Tidegate proxy = start(yaml);
        Wire client = Wire.to(config.listen())) {
      browser.await("#nodes", MARKUP_NAME);
      repeat(() -> client.get(MARKUP_KEY), () -> browser.text("#keys").contains(MARKUP_KEY));
      assertThat(browser.evaluate("document.querySelectorAll('img, [onclick]').length"))
          .isEqualTo("0");
      assertThat(browser.evaluate("document.title")).isEqualTo("Tidegate");

      config.save(yaml + "<h1>unknown</h1>: 1\n");
      browser.await("#notices", "<h1>unknown</h1>");

      assertThat(new Admin(config.admin()).get("/").headers().firstValue("Content-Security-Policy"))
          .hasValueSatisfying(
              policy -> assertThat(policy).contains("default-src 'none'").doesNotContain("unsafe"));
    }
  }

  @Test
  void followsATransition() throws Exception {
    String slow = "    transition: {rate: 1}\n";
    try (Tidegate proxy = start(pool(first.address(), second.address()) + slow);
        Wire client = Wire.to(config.listen())) {
      for (int i = 0; i < 1000; i++) {
        client.set("item:" + i, "x");
      }
      config.save(pool(first.address()) + slow);
      browser.await("#phases [aria-current]", "draining");
      assertThat(browser.text("#headline")).contains(second.address() + " retiring");
      browser.await("#detail", " items");

      config.save(pool(first.address()));
      browser.await("#detail", "safe to stop: " + second.address());
    }
  }

  @Test
  void asksForTheTokenAndShowsNothingWithoutIt() throws Exception {
    try (Tidegate proxy = start("admin_token: the-right-token\n" + pool(first.address()))) {
      browser.await("#login", "needs its admin token");
      browser.enter("a-wrong-token");
      browser.await("#login", "refused");
      assertThat(browser.text("main")).isEmpty();

      browser.enter("the-right-token");
      browser.await("#nodes", "/ 64 MB");
      assertThat(browser.text("#login")).isEmpty();
    }
  }

  @Test
  void listsTheClustersProxies() throws Exception {
    Address member = FreePorts.address();
    String cluster = "cluster: {bind: \"%s\", members: \"%1$s\", secret: a-secret-for-this-test}\n";
    try (Tidegate proxy = start(cluster.formatted(member) + pool(first.address()))) {
      browser.await("#proxies", "coordinator");
      assertThat(browser.text("#proxies")).contains(member.toString(), "this one");
      browser.await(
          "#proxies td.number", new Admin(config.admin()).pool("main").getLong("epoch").toString());
    }
  }

  private Tidegate start(String yaml) throws ConfigException, IOException {
    config.save(yaml);
    Tidegate proxy = Tidegate.start(config.path());
    browser.open(config.admin());
    return proxy;
  }

  private static String pool(Address... servers) {
    return "pools:\n  main:\n    servers: " + ConfigFile.list(List.of(servers)) + "\n";
  }

  private void repeat(Runnable request, BooleanSupplier shown) {
    Wait.until(
        () -> "the traffic to show in:\n" + browser.text("body"),
        Wait.PATIENCE,
        () -> {
          for (int i = 0; i < 20; i++) {
            request.run();
          }
          return shown.getAsBoolean();
        });
  }
}
