package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class AutoscaleTest extends TunedPool {
  private Path log;

  private void save(List<Address> servers, List<Address> standby, String placement, String settings)
      throws IOException {
    log = directory.resolve("commands; of a pool");
    Path script = directory.resolve("node.sh");
    if (!Files.exists(script)) {
      Files.writeString(log, "");
      Files.writeString(
          script,
          "echo \"$1 $TIDEGATE_NODE_ADDRESS\" >>\"$2\"\n[ ! -e \"$2 $TIDEGATE_NODE_ADDRESS\" ]\n");
    }
    save(
        servers,
        "placement: " + placement,
        "balance: {" + QUICK + "}",
        "autoscale: {database_rate: 1000000, cooldown: 300ms, standby: %s, start_command: [sh, '%s', start, '%s'], stop_command: [sh, '%s', stop, '%s'], %s}"
            .formatted(ConfigFile.list(standby), script, log, script, log, settings));
  }

  private List<String> commands() {
    try {
      return Files.readAllLines(log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<String> awaitNodes(int count) {
    JsonObject pool =
        await(
            count + " nodes",
            seen -> seen.getBoolean("settled") && seen.getJsonArray("servers").size() == count);
    return objects(pool, "servers").map(server -> server.getString("address")).toList();
  }

  @Test
  void shrinksAndGrowsWarmAndRunsTheCommands() throws Exception {
    List<Address> servers = addresses(nodes(3));
    List<Address> standby = addresses(nodes(2));
    save(servers, standby, "rendezvous", "mode: true, min: 2");
    start();
    Crowd crowd = crowd(named("k", 1000), 20);
    List<String> kept = awaitNodes(2);
    Address parked =
        servers.stream().filter(node -> !kept.contains(node.toString())).findFirst().orElseThrow();
    Wait.until("the stop command", () -> commands().equals(List.of("stop " + parked)));
    assertThat(admin.metric("tidegate_pool_recommended_nodes")).isEqualTo(2);
    assertThat(admin.pool("main").getJsonArray("curve")).hasSize(5);

    // An edit leaves the parked node parked.
    save(servers, standby, "rendezvous", "mode: true, min: 2, max: 4");
    admin.awaitSettled();
    assertThat(admin.pool("main").getJsonArray("parked")).containsExactly(parked.toString());

    // The first standby node fails to start.
    Files.createFile(Path.of(log + " " + standby.get(0)));
    save(servers, standby, "rendezvous", "mode: true, min: 4");
    assertThat(awaitNodes(4)).contains(parked.toString(), standby.get(1).toString());
    assertThat(commands())
        .contains("start " + parked, "start " + standby.get(1))
        .doesNotContain("stop " + standby.get(1));
    awaitDecision("pass over " + standby.get(0));
    crowd.assertFlawless();
    assertThat(crowd.misses()).isZero();
  }

  @Test
  void withProteusTheLastNodeGoesAndComesBackWhenTheLoopIsTurnedOff() throws Exception {
    List<Address> servers = addresses(nodes(3));
    save(servers, List.of(), "proteus", "mode: advise, min: 2");
    start();
    Crowd crowd = crowd(named("k", 1000), 20);
    assertThat(awaitDecision("retire " + servers.get(2)).getLong("epoch")).isEqualTo(1);
    save(servers, List.of(), "proteus", "mode: true, min: 2");
    assertThat(awaitNodes(2)).doesNotContain(servers.get(2).toString());
    Wait.until("the stop command", () -> commands().size() == 1);
    save(servers, List.of(), "proteus", "mode: false");
    awaitNodes(3);
    Wait.until(
        "the start command",
        () -> commands().equals(List.of("stop " + servers.get(2), "start " + servers.get(2))));
    crowd.assertFlawless();
  }
}
