package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** Routes that change while the proxy is stopped bring back no old value. */
@Execution(CONCURRENT)
class RestartedRoutesTest {
  private static final String HOME = "routes: [{pool: main}]\n";
  private static final String AWAY = "routes: [{pool: main}, {prefix: 'x:', pool: other}]\n";

  @AutoClose private final Tier tier = new Tier();
  private final Memcached main = tier.node();
  private final String pools = pools(tier.node());
  private final Path record = tier.directory().resolve("state/routes.json");
  private Tidegate proxy;

  private String pools(Memcached other) {
    return "state_dir: state\nthreads: 1\n"
        + "pools: {main: {servers: '%s', timeout: 20s}, other: {servers: '%s', timeout: 20s}}\n"
            .formatted(main.address(), other.address());
  }

  private static String cluster() {
    Address bind = FreePorts.address();
    return "cluster: {bind: '%s', members: ['%s'], secret: tide}\n".formatted(bind, bind);
  }

  /** The pools, of which the other one holds an old value and can be neither dumped nor flushed. */
  private String stuckPools() {
    Memcached stuck = tier.node("-X", "-F");
    try (Wire wire = stuck.connect()) {
      wire.set("x:1", "stale");
    }
    return pools(stuck);
  }

  private Wire restart(String yaml) {
    if (proxy != null) {
      proxy.close();
    }
    tier.save(yaml);
    proxy = tier.startAsSaved();
    tier.admin().await("readiness", Wait.PATIENCE, status -> status.getBoolean("ready"));
    return tier.connect();
  }

  private Wire fill(String yaml) {
    Wire wire = restart(yaml);
    assertThat(wire.set("x:1", "old")).isEqualTo("STORED");
    assertThat(wire.set("y:1", "kept")).isEqualTo("STORED");
    return wire;
  }

  private static void assertOnlyTheMovedKeyIsGone(Wire wire) {
    assertThat(wire.get("x:1")).isNull();
    assertThat(wire.get("y:1")).isEqualTo("kept");
  }

  @Test
  void aPoolIsPurgedOfTheKeysThatComeBack() {
    fill(pools + HOME);
    restart(pools + AWAY).set("x:1", "new");
    assertThat(restart(pools + AWAY).get("x:1")).isEqualTo("new");
    assertOnlyTheMovedKeyIsGone(restart(pools + HOME));
  }

  @Test
  void routesSavedToARunningProxyAreRecorded() {
    Wire wire = fill(pools + HOME);
    tier.apply(pools + AWAY);
    wire.set("x:1", "new");
    assertOnlyTheMovedKeyIsGone(restart(pools + HOME));
  }

  @Test
  void aClustersProxyHasItsCoordinatorPurge() {
    String cluster = cluster();
    Wire wire = fill(cluster + pools + HOME);
    tier.apply(cluster + pools + AWAY);
    wire.set("x:1", "new");
    assertOnlyTheMovedKeyIsGone(restart(cluster + pools + HOME));
  }

  @Test
  void aRenamedPoolStaysWarm() {
    fill(pools + HOME);
    assertThat(restart((pools + HOME).replace("main", "renamed")).get("x:1")).isEqualTo("old");
  }

  @Test
  void aDamagedRecordStopsTheStartAndWithoutOneThePoolsAreAdopted() throws IOException {
    fill(pools + HOME);
    Files.writeString(record, "{\"format\": 1, \"routes\": [null]}");
    assertThatThrownBy(() -> restart(pools + HOME)).cause().hasMessageContaining("routes.json");
    Files.delete(record);
    assertThat(restart(pools + HOME).get("x:1")).isEqualTo("old");
  }

  @Test
  void aPoolThatCannotBePurgedStopsEveryStart() {
    String stuck = stuckPools();
    fill(stuck + HOME);
    for (int attempt = 0; attempt < 2; attempt++) {
      assertRefused(stuck + AWAY);
    }
    assertOnlyTheMovedKeyIsGone(restart(stuck + HOME));
  }

  @Test
  void aClustersProxyStartsAllTheSameAndThePurgeIsStillOwed() {
    String stuck = stuckPools();
    fill(stuck + HOME);
    assertThat(restart(cluster() + stuck + AWAY).get("y:1")).isEqualTo("kept");
    assertRefused(stuck + AWAY);
  }

  private void assertRefused(String yaml) {
    assertThatThrownBy(() -> restart(yaml))
        .cause()
        .hasMessageContainingAll("pool other may hold old values", "restart it empty");
  }
}
