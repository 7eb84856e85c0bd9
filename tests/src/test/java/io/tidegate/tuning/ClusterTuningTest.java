package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClusterTuningTest extends TunedPool {
  @Test
  void oneProxysTrafficEarnsCopiesThatEveryProxyKeepsFresh() throws Exception {
    String pool =
        ConfigFile.pool(
            addresses(nodes(3)),
            "timeout: 20s",
            "balance: {hot_keys: true, epoch: 300ms, persistence: 2, min_load: 1, lease: 300ms}");
    List<Address> members = List.of(FreePorts.address(), FreePorts.address());
    String cluster =
        "cluster: {bind: \"%s\", members: "
            + ConfigFile.list(members)
            + ", secret: a-secret-for-this-test-alone-0123456789}\n";
    file.save(cluster.formatted(members.get(0)) + pool);
    start();
    ConfigFile second = ConfigFile.in(directory);
    second.save(cluster.formatted(members.get(1)) + pool);
    own(Tidegate.start(second.path()));
    Admin follower = new Admin(second.admin());
    follower.await(
        "both members",
        Wait.PATIENCE,
        status ->
            status.getBoolean("ready")
                && status.getJsonObject("cluster").getJsonArray("members").size() == 2);

    // The coordinator, which is the older member, sees none of these requests.
    Crowd remote = own(new Crowd(List.of(second.listen()), List.of("a"), 0));
    assertThat(awaitSpread("a")).hasSize(3);
    Wait.until(
        "the decision to reach the follower",
        () -> !follower.pool("main").getJsonArray("decisions").isEmpty());
    remote.assertFresh();

    Crowd both = own(new Crowd(List.of(file.listen(), second.listen()), List.of("b"), 2));
    awaitSpread("b");
    Wait.until("the first key to cool", () -> follower.metric("tidegate_pool_hot_keys") == 1);
    both.carryOn(1000);
    both.assertFresh();
  }
}
