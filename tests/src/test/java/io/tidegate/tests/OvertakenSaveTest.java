package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The status reports on the last save, even if an earlier one fails after it. */
class OvertakenSaveTest {
  @AutoClose private final Tier tier = new Tier();
  private final String pool = Tier.pool(Tier.addresses(tier.nodes(1)));

  /** Returns while the proxy waits for a new pool's servers, which it will never get. */
  private void saveWhatFailsSlowly() throws IOException {
    ServerSocket endpoint = tier.own(new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1")));
    endpoint.setSoTimeout((int) Wait.PATIENCE.toMillis());
    tier.save(
        "pools: {other: {discovery: {elasticache: '127.0.0.1:%d', start_timeout: 2s}}}\n"
            .formatted(endpoint.getLocalPort()));
    tier.own(endpoint.accept());
  }

  private String error() {
    return tier.admin().awaitSettled().getJsonObject("config").getString("error");
  }

  @Test
  void aSaveThatAppliesLeavesNoError() throws IOException {
    Wire wire = tier.start(pool);
    saveWhatFailsSlowly();
    tier.save("limits: {max_keys: 200}\n" + pool);
    assertThat(error()).isNull();
    assertThat(wire.call("get" + " absent".repeat(201))).contains("ERROR");
  }

  @Test
  void anInvalidSaveKeepsItsOwnError() throws IOException {
    tier.start(pool);
    saveWhatFailsSlowly();
    tier.save("thred: 1\n" + pool);
    assertThat(error()).contains("thred");
  }

  @Test
  void aFailureIsReportedIfNoSaveFollows() throws IOException {
    tier.start(pool);
    saveWhatFailsSlowly();
    assertThat(error()).contains("could not be applied", "pool other has no servers");
  }
}
