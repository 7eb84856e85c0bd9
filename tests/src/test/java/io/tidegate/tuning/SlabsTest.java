package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SlabsTest extends TunedPool {
  private static final String ON = "balance: {slabs: true, slab_misses: 100, " + QUICK + "}";

  private static String automove(Wire node) {
    return node.stats("stats settings").get("slab_automove");
  }

  @Test
  void pagesFollowTheMissesAndAutomoveComesBack() throws Exception {
    Memcached node = own(Memcached.start("-m", "8"));
    Wire direct = own(node.connect());
    List<Address> servers = List.of(node.address());
    save(servers, ON);
    start();
    Wait.until("automove to stop", () -> automove(direct).equals("0"));
    Wire client = own(Wire.to(file.listen()));
    named("old", 1000).forEach(key -> client.set(key, "x".repeat(10_000)));

    // These need three pages, and get only one while the old items keep theirs.
    List<String> keys = named("new", 1200);
    Wait.until(
        "the new keys to fit",
        () -> {
          Map<String, String> hits = client.get(keys);
          keys.stream()
              .filter(key -> !hits.containsKey(key))
              .forEach(key -> client.set(key, "y".repeat(2000)));
          return hits.size() == keys.size();
        });
    awaitDecision("move a page from class \\d+ to \\d+ on " + node.address());

    save(servers);
    Wait.until("automove to be restored", () -> automove(direct).equals("1"));
    save(servers, ON);
    Wait.until("automove to stop again", () -> automove(direct).equals("0"));
    proxy.close();
    assertThat(automove(direct)).isEqualTo("1");
  }
}
