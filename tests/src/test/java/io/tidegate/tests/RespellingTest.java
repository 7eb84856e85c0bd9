package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** A node whose address is written another way is still the same memcached. */
@Execution(CONCURRENT)
class RespellingTest {
  @AutoClose private final Tier tier = new Tier();

  @Test
  void theOldSpellingIsNeitherSweptNorCalledSafeToStop() throws IOException {
    Address byIp = tier.node().address();
    Zone zone = tier.own(new Zone());
    zone.put("node.test", List.of(byIp.host()));
    Wire wire = tier.start(zone.yaml() + Tier.pool(List.of(new Address("node.test", byIp.port()))));

    tier.save(zone.yaml() + Tier.pool(List.of(byIp), "transition: {migrate: false}"));
    tier.awaitPhase("draining");
    assertThat(wire.set("k", "v")).isEqualTo("STORED");
    tier.apply(zone.yaml() + Tier.pool(List.of(byIp), "transition: {mode: cold}"));

    assertThat(wire.get("k")).isEqualTo("v");
    assertThat(tier.admin().pool("main").getJsonArray("retired")).isEmpty();
  }
}
