package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Who may use the admin port, and that nothing it or the log shows has a secret in it. */
class AdminAccessTest {
  private static final String TOKEN = "hunter2-token";
  private static final String BEARER = "Authorization: Bearer " + TOKEN;
  private static final String LOCAL = "Host: localhost:9";

  @AutoClose private final Tier tier = new Tier();

  private String http(String request, String... headers) {
    String body = request.startsWith("POST") ? "{pools: {other: {servers: [a]}}}" : "";
    try (Wire wire = Wire.to(tier.config().admin())) {
      wire.send(
          "%s HTTP/1.1\r\n%s\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s"
              .formatted(request, String.join("\r\n", headers), body.length(), body));
      return wire.readToEnd();
    }
  }

  private int code(String request, String... headers) {
    return Integer.parseInt(http(request, headers).substring(9, 12));
  }

  @Test
  void withoutATokenOnlyThisMachinesOwnPagesAndProgramsGetIn() {
    tier.start(Tier.pool(Tier.addresses(tier.nodes(1))));

    for (String host : List.of("localhost", "127.0.0.1:9", "[::1]:9")) {
      assertThat(code("GET /api/status", "Host: " + host)).as(host).isEqualTo(200);
    }
    for (String host : List.of("site.test", "localhost.site.test", "127.0.0.1.site.test:9")) {
      assertThat(code("GET /api/status", "Host: " + host)).as(host).isEqualTo(403);
      assertThat(code("GET /healthz", "Host: " + host)).isEqualTo(200);
    }
    assertThat(code("POST /api/plan", LOCAL)).isEqualTo(200);
    assertThat(code("POST /api/plan", LOCAL, "Origin: http://localhost:9")).isEqualTo(200);
    for (String header :
        List.of(
            "Origin: http://site.test",
            "Origin: null",
            "Origin: http://localhost:8",
            "Sec-Fetch-Site: cross-site")) {
      assertThat(code("POST /api/plan", LOCAL, header)).as(header).isEqualTo(403);
    }
  }

  @Test
  void aTokenGuardsAllButHealthAndNoSecretIsEverShown() throws IOException {
    Path dir = tier.directory();
    Authority.Identity own = Authority.create(dir, "ca").issue("proxy", "IP:127.0.0.1");
    Path users = Files.writeString(dir.resolve("users"), "proxy:another\n");
    int port = FreePorts.address().port();
    tier.own(
        Child.start(
            "memcached", "-u", "root", "-l", "127.0.0.1", "-p", "" + port, "-Y", "" + users));
    String yaml =
        """
        admin_token: %s
        auth: {user: app, password: hunter2-app}
        tls: {%s}
        pools: {main: {servers: ["127.0.0.1:%d"], auth: {user: proxy, password: hunter2-node}}}
        """
            .formatted(TOKEN, own.yaml(), port);
    ProxyProcess proxy = tier.spawn(yaml, "");

    for (String path :
        List.of("/api/status", "/metrics", "/api/route?key=k", "//metrics", "/./metrics")) {
      assertThat(code("GET " + path, LOCAL)).as(path).isEqualTo(401);
      assertThat(code("GET " + path, LOCAL, BEARER + "x")).as(path).isEqualTo(401);
    }
    assertThat(code("POST /api/plan", LOCAL)).isEqualTo(401);
    assertThat(code("GET /", LOCAL)).isNotEqualTo(401);
    assertThat(code("GET /metrics", "Host: proxy.test", BEARER)).isEqualTo(200);

    try (Guest guest = new Guest(tier.address(), new Authority(dir, "ca").client(null));
        Wire plain = Wire.to(tier.address())) {
      assertThat(guest.call(Guest.set("login", "hunter2-app hunter2-app"))).contains("failure");
      plain.send(Guest.set("login", "app hunter2-app") + "\r\n");
      plain.readToEnd();
    }
    tier.save(yaml.replace("password: hunter2-app", "password:hunter2-app"));
    Wait.until(
        "both errors",
        () -> {
          String status = http("GET /api/status", LOCAL, BEARER);
          return status.contains("refused the password") && status.contains("part of a secret");
        });

    Path file = Files.writeString(dir.resolve("token"), TOKEN + "\n");
    Child wrong = tier.command("status", "--token", "hunter2-wrong");
    Child filed = tier.command("status", "--token-file", file.toString());
    Map<String, String> variables =
        Map.of("TIDEGATE_ADMIN_TOKEN", TOKEN, "TIDEGATE_ADMIN", tier.config().admin().toString());
    Child inherited = tier.own(Child.start(List.of(ProxyProcess.launcher(), "status"), variables));
    assertThat(List.of(wrong, filed, inherited)).map(Child::awaitExit).containsExactly(1, 0, 0);
    assertThat(wrong.output()).contains("refused the admin token");
    assertThat(proxy.log()).contains("refused the password", "refused client", "part of a secret");

    String hex = HexFormat.of().formatHex("hunter2".getBytes(US_ASCII));
    String keyLine = Files.readAllLines(own.key()).get(1);
    assertThat(
            List.of(
                proxy.log(),
                wrong.output(),
                filed.output(),
                http("GET /api/status", LOCAL, BEARER),
                http("GET /metrics", LOCAL, BEARER)))
        .allSatisfy(shown -> assertThat(shown).doesNotContain("hunter2", hex, keyLine));
  }
}
