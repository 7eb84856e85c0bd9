package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** How many transactions a multi-get costs, counted on the way to eight nodes. */
@Execution(CONCURRENT)
class BundlingTest {
  private static final int REQUESTS = 50;
  private static final int KEYS_EACH = 20;

  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(8);
  private final List<Relay> relays = tier.relays(nodes);
  private final List<Address> servers = Tier.through(relays);
  private final List<String> keys = Keys.named("k", REQUESTS * KEYS_EACH);
  private final List<List<String>> requests = Lists.partition(keys, KEYS_EACH);

  private Wire start(String yaml) {
    Wire wire = tier.start(yaml);
    Keys.store(wire, keys);
    return wire;
  }

  private double transactionsEach(Consumer<List<String>> get) {
    long before = relays.stream().mapToLong(Relay::getLines).sum();
    requests.forEach(get);
    return (relays.stream().mapToLong(Relay::getLines).sum() - before) / (double) REQUESTS;
  }

  private double transactionsEach(Wire wire) {
    return transactionsEach(request -> Keys.assertAllHit(wire, request));
  }

  private long total(String stat) {
    return nodes.stream().mapToLong(node -> node.stat(stat)).sum();
  }

  @Test
  void replicasCutTheTransactionsOfAMultiGet() {
    Wire wire = start(pool(servers));
    double one = transactionsEach(wire);
    tier.apply(pool(servers, "replicas: 4"));
    Keys.awaitReplicas(nodes, keys, 4);
    double four = transactionsEach(wire);
    Tier.report("transactions for 20 keys on 8 nodes: %.2f, and %.2f with 4 replicas", one, four);
    assertThat(four).isLessThan(one / 2);
  }

  @Test
  void aKeyFetchedAloneGoesToItsHome() {
    Wire wire = start(pool(servers, "replicas: 3"));
    Keys.homedAt(servers, 0, 40).forEach(wire::get);
    assertThat(relays.stream().map(Relay::getLines))
        .containsExactly(40L, 0L, 0L, 0L, 0L, 0L, 0L, 0L);
  }

  @Test
  void copiesOnDemandAreMadeOnlyWhereAMultiGetWantsThem() {
    Wire wire = start(pool(servers, "replicas: 4", "copies: on_demand"));
    Keys.awaitReplicas(nodes, keys, 1);
    double cold = transactionsEach(wire);
    Wait.until("the copies", () -> transactionsEach(wire) < 3.5);
    int values = nodes.stream().mapToInt(node -> Keys.heldBy(node, keys).size()).sum();
    Tier.report(
        "on demand: %.2f transactions, then %.2f, with %.2f values a key",
        cold, transactionsEach(wire), values / (double) keys.size());
    assertThat(cold).isGreaterThan(6);
    assertThat(values).isLessThan(2 * keys.size());
  }

  @Test
  void keysThatExistNowhereCostNoClaims() {
    Wire wire = tier.start(pool(servers, "replicas: 3"));
    long before = total("total_items");
    requests.forEach(request -> assertThat(wire.get(request)).isEmpty());
    assertThat(total("total_items")).isEqualTo(before);
  }

  @Test
  void hitchhikersAreAskedOfMoreReplicasInNoMoreTransactions() {
    Wire wire = start(pool(servers, "replicas: 3"));
    Keys.awaitReplicas(nodes, keys, 3);
    double plain = transactionsEach(wire);
    tier.apply(pool(servers, "replicas: 3", "hitchhike: true"));
    long before = total("get_hits");
    assertThat(transactionsEach(wire)).isLessThanOrEqualTo(plain * 1.05);
    assertThat(total("get_hits") - before).isGreaterThan(keys.size() * 5L / 4);
  }

  @Test
  void aRouteMayAskForOnlyEnoughKeys() {
    Wire wire = start(pool(servers, "replicas: 2"));
    Keys.awaitReplicas(nodes, keys, 2);
    double all = transactionsEach(wire);
    tier.apply(pool(servers, "replicas: 2") + "routes: [{pool: main, enough: 0.8}]\n");
    double enough =
        transactionsEach(
            request ->
                assertThat(wire.get(request))
                    .hasSizeGreaterThanOrEqualTo(16)
                    .allSatisfy((key, value) -> assertThat(value).isEqualTo(key)));
    Tier.report("transactions with 2 replicas: %.2f, and %.2f for 80%% of the keys", all, enough);
    assertThat(enough).isLessThan(all * 0.8);
    assertThat(wire.get("k0")).isEqualTo("k0");
  }

  @Test
  void aDeadlineAnswersWithWhatHasArrived() {
    Wire wire = start(pool(servers) + "routes: [{pool: main, deadline: 500ms}]\n");
    List<String> asked = keys.subList(0, 100);
    List<String> prompt = new ArrayList<>(asked);
    prompt.removeAll(Keys.heldBy(nodes.get(0), asked).keySet());
    relays.get(0).blackHole();
    wire.timeout(Duration.ofSeconds(10));
    assertThat(wire.get(asked).keySet()).containsExactlyElementsOf(prompt);
    relays.get(0).heal();
    Keys.assertAllHit(wire, asked);
    assertThat(tier.admin().state("main", servers.get(0))).isEqualTo("up");
  }
}
