package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** Two {@code tls} blocks with one certificate have one series, which speaks for both. */
@Execution(CONCURRENT)
class SharedCertificateTest {
  private static final String VALID = "tidegate_certificate_valid";

  @AutoClose private final Tier tier = new Tier();

  @Test
  void aFailedReloadOfEitherBlockShows() throws IOException {
    Authority authority = Authority.create(tier.directory(), "ca");
    String own = authority.issue("proxy", "IP:127.0.0.1").yaml();
    String trusted = Files.readString(authority.cert());
    Path clients = Files.writeString(tier.directory().resolve("clients.pem"), trusted);
    Path nodes = Files.writeString(tier.directory().resolve("nodes.pem"), trusted);
    tier.save(
        "tls: {%s, client_ca: %s}\n".formatted(own, clients)
            + "pools: {main: {servers: 'unix:absent', tls: {%s, ca: %s}}}\n".formatted(own, nodes));
    tier.startAsSaved();
    assertThat(tier.admin().metric(VALID)).isEqualTo(1);

    for (Path broken : List.of(clients, nodes)) {
      for (Path file : List.of(clients, nodes)) {
        Files.writeString(file, file.equals(broken) ? "" : trusted);
      }
      Wait.until("an error for " + broken + " alone", () -> failsOnlyFor(broken));
      assertThat(tier.admin().get("/metrics").body().lines())
          .filteredOn(line -> line.startsWith(VALID))
          .singleElement()
          .asString()
          .endsWith(" 0.0");
    }
  }

  private boolean failsOnlyFor(Path file) {
    String certificates = tier.admin().status().getJsonArray("certificates").encode();
    return certificates.contains(file.toString()) && certificates.contains("\"error\":null");
  }
}
