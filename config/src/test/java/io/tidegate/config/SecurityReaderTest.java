package io.tidegate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SecurityReaderTest {
  private static final String POOL = "pools: {main: {servers: [a]}}\n";

  @Test
  void secretsComeFromTextVariablesAndFilesAndNeverPrint(@TempDir Path dir) throws Exception {
    Files.writeString(dir.resolve("token"), "hunter2-token\n");
    String text =
        """
        admin: 0.0.0.0
        admin_token: {file: token}
        auth: [{user: app, password: "hunter2, old"}, {user: app, password: ${NEW}}]
        pools: {main: {servers: [a], tls: true, auth: {user: proxy, password: hunter2-node}}}
        """;
    Config config =
        ConfigReader.parse(
            text, new Reading(dir.resolve("t.yaml").toString(), Map.of("NEW", "hunter2-new")));

    assertThat(config.security().adminToken()).isEqualTo(new Secret("hunter2-token"));
    assertThat(config.security().users())
        .extracting(user -> user.password().reveal())
        .containsExactly("hunter2, old", "hunter2-new");
    assertThat(config.pools().get("main").access())
        .isEqualTo(
            new AccessConfig(
                new TlsFiles(null, null, null),
                null,
                new Credentials("proxy", new Secret("hunter2-node"))));
    assertThat(config.toString()).contains("app").doesNotContain("hunter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "admin_token: hunter2",
        "admin_token: hunter2 hunter2",
        "admin_token: *hunter2",
        "admin_token: \"a\\qhunter2\"",
        "admin_token: [hunter2]",
        "admin_token: {hunter2}",
        "admin_token: !hunter2!a b",
        "auth: {user: a, password:hunter2}",
        "auth: {user: a, password=hunter2}",
        "auth: {user: a, password: ab,hunter2}",
        "auth: {user: a, pasword: hunter2}",
        "auth: {user: a, password: \"hunter2\\n2\"}",
        "auth: {user: \"a:hunter2\", password: b}",
        "auth: [a:hunter2]",
        "auth: {a:hunter2}",
        "auth: {a: hunter2}",
        "tls: {cert: c, key: \"-----BEGIN PRIVATE KEY-----\\nhunter2\"}",
        "dns: {servers: [a:hunter2@b]}"
      })
  void noErrorQuotesASecret(String line) {
    assertThatThrownBy(() -> ConfigReader.parse(POOL + line + "\n", "t.yaml"))
        .isInstanceOf(ConfigException.class)
        .hasMessageStartingWith("t.yaml:2: ")
        .hasMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      admin: 0.0.0.0                          | admin: 0.0.0.0:9150 is not on loopback
      admin: 127.example.test                 | needs a token
      admin_token: {file: absent}             | absent does not exist
      auth:                                   | auth: needs from 1
      auth: []                                | auth: needs from 1
      auth: {user: a}                         | auth.password: is missing
      auth: {user: a, password: ""}           | auth.password: is empty
      tls:                                    | tls.cert: is missing
      tls: {cert: absent}                     | absent does not exist
      tls: {cert: c, except: [5]}             | one of the addresses in listen
      """)
  void halfASettingIsAnErrorRatherThanAnOpenDoor(String line, String problem) {
    assertThatThrownBy(() -> ConfigReader.parse(POOL + line + "\n", "t.yaml"))
        .hasMessageContaining(problem);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      {servers: [a], auth: {user: a, password: b c}}  | has a space
      {servers: [a], tls: {key: k}}                   | needs its certificate
      {servers: [a], tls: {server_name: "a:1"}}       | without a port
      {servers: [a], discovery: {dns: b}}             | beside discovery
      {discovery: {}}                                 | needs one source
      {discovery: {dns: a, elasticache: b}}           | needs one source
      {discovery: {dns: 127.0.0.1}}                   | a host name and a port
      {discovery: {elasticache: b, ipv6: true}}       | only to dns
      """)
  void checksAPool(String pool, String problem) {
    assertThatThrownBy(() -> ConfigReader.parse("pools: {main: " + pool + "}", "t.yaml"))
        .hasMessageContaining(problem);
  }

  @Test
  void aDocumentFromTheNetworkNamesNoFiles() {
    String text = "pools: {main: {servers: [a], tls: {ca: x}, auth: {password: {file: y}}}}";
    assertThatThrownBy(() -> ConfigReader.parsePools(text, "request"))
        .hasMessageContainingAll("main.tls: unknown key", "main.auth: unknown key")
        .hasMessageNotContaining("does not exist");
  }
}
