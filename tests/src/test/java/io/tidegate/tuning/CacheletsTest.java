package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigReader;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wire;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CacheletsTest extends TunedPool {
  @ParameterizedTest
  @CsvSource({"1, within a host", "3, across hosts"})
  void movesAreWarmAndFreshAndSurviveARestart(int hosts, String kind) throws Exception {
    List<Address> nodes =
        IntStream.range(0, 3)
            .mapToObj(
                i ->
                    own(Memcached.start(
                            new Address("127.0.0." + (1 + i % hosts), FreePorts.next()), List.of()))
                        .address())
            .toList();
    save(nodes, "balance: {cachelets: true, lease: 1h, " + QUICK + "}");
    Layout layout = new Layout(Layout.Spec.of(ConfigReader.read(file.path()).pools().get("main")));
    List<String> keys =
        named("k", 600).stream()
            .filter(key -> layout.server(layout.slot(Overrides.key(key)), 0) == 0)
            .toList();
    start();
    Crowd crowd = crowd(keys, 40);
    awaitDecision("move \\d+ cachelets? " + kind);
    await("the move", pool -> pool.getBoolean("settled") && pool.getInteger("cachelets_moved") > 0);
    crowd.carryOn(500);
    crowd.assertFlawless();
    assertThat(crowd.misses()).isZero();

    save(nodes, "balance: {cachelets: advise, lease: 1h}");
    admin.awaitSettled();
    Map<String, String> values = own(Wire.to(file.listen())).get(keys);
    assertThat(own(Wire.to(nodes.get(0))).get(keys)).hasSizeLessThan(keys.size());
    proxy.close();
    start();
    assertThat(own(Wire.to(file.listen())).get(keys)).hasSameSizeAs(keys).isEqualTo(values);

    save(nodes);
    admin.awaitSettled();
    assertThat(own(Wire.to(nodes.get(0))).get(keys)).isEqualTo(values);
  }
}
