package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.config.Certificates;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.rig.Child;
import io.tidegate.tests.Authority.Identity;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code check} makes of PEM files as openssl writes them. */
class CertificatesTest {
  @TempDir private static Path dir;

  @BeforeAll
  static void issue() throws IOException {
    Authority authority = Authority.create(dir, "ca");
    Identity ec = authority.issue("ec", "DNS:a.test");
    Identity rsa = authority.issue("rsa", "DNS:a.test", List.of("rsa:2048"));
    convert(ec, "sec1.key", "-traditional");
    convert(rsa, "pkcs1.key", "-traditional");
    convert(ec, "locked.key", "-aes128", "-passout", "pass:test");
    String cert = Files.readString(ec.cert());
    String key = Files.readString(ec.key());
    String root = Files.readString(authority.cert());
    Files.writeString(
        dir.resolve("both.pem"), (key + "a comment\n" + cert + root).replace("\n", "\r\n"));
    Files.writeString(dir.resolve("backward.pem"), root + cert);
    Files.writeString(dir.resolve("cut.pem"), cert + root.substring(0, 200));
    Files.writeString(dir.resolve("cut.key"), key.substring(0, 100));
    Files.writeString(dir.resolve("empty.pem"), "");
  }

  private static void convert(Identity from, String to, String... options) {
    Stream<String> command =
        Stream.of(
            "openssl", "pkey", "-in", from.key().toString(), "-out", dir.resolve(to).toString());
    Child.run(Stream.concat(command, Stream.of(options)).toArray(String[]::new));
  }

  private static Config read(String tls) throws ConfigException {
    return ConfigReader.parse(
        "pools: {main: {servers: [a]}}\ntls: {" + tls + "}", dir.resolve("t.yaml").toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "cert: ec.pem, key: ec.key, client_ca: backward.pem",
        "cert: ec.pem, key: sec1.key",
        "cert: rsa.pem, key: rsa.key",
        "cert: rsa.pem, key: pkcs1.key",
        "cert: both.pem"
      })
  void theUsualFormsLoad(String tls) throws Exception {
    assertThat(Certificates.load(read(tls).security().tls()).expires()).isAfter(Instant.now());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      cert: ec.pem, key: ca.key                | ca.key does not match the first certificate
      cert: ec.pem, key: rsa.key               | rsa.key
      cert: ec.key, key: ec.pem                | are cert and key swapped?
      cert: ec.pem                             | ec.pem has no private key
      cert: ec.pem, key: locked.key            | locked.key is encrypted
      cert: ec.pem, key: cut.key               | cut.key is not a whole RSA or EC key
      cert: backward.pem, key: ec.key          | backward.pem
      cert: cut.pem, key: ec.key               | certificate 2 in
      cert: both.pem, client_ca: empty.pem     | empty.pem has no certificate
      cert: .                                  | is not a regular file
      """)
  void aBadFileIsNamedWithItsFault(String tls, String fault) throws IOException {
    assertThatThrownBy(() -> read(tls))
        .hasMessageContainingAll("t.yaml:2: tls: ", fault)
        .hasMessageNotContaining(Files.readAllLines(dir.resolve("ec.key")).get(1));
  }
}
