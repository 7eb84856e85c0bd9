package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wire;
import io.tidegate.view.Claims;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Large values pass through arrays that all clients share, one after another. */
class LargeValuesTest {
  @AutoClose private final Tier tier = new Tier();
  private final Memcached node = tier.node();
  private final Wire wire = tier.start(pool(List.of(node.address(), tier.node().address())));

  @Test
  void eachClientGetsExactlyItsOwnInOrder() {
    Random random = new Random(1);
    Map<String, String> values = new HashMap<>();
    for (int size : List.of(3, 16_383, 16_384, 16_385, 32_768, 70_001, 131_072, 300_000, 900_000)) {
      byte[] value = new byte[size];
      random.nextBytes(value);
      values.put("k" + size, new String(value, ISO_8859_1));
    }
    values.forEach((key, value) -> assertThat(wire.set(key, value)).isEqualTo("STORED"));
    List<Wire> readers = Stream.generate(tier::connect).limit(4).toList();
    Wire binary = tier.connect();
    for (int round = 0; round < 10; round++) {
      List<List<String>> asked = new ArrayList<>();
      for (Wire reader : readers) {
        List<String> keys = new ArrayList<>(values.keySet());
        Collections.shuffle(keys, random);
        asked.add(keys);
        reader.send(("get absent " + String.join(" ", keys) + "\r\n").repeat(2));
      }
      for (String key : values.keySet()) {
        String value = Packet.request(Packet.GET, "", key, "").call(binary).value();
        assertThat(value.equals(values.get(key))).as(key).isTrue();
      }
      for (int i = 0; i < 2 * readers.size(); i++) {
        List<Wire.Item> items = readers.get(i / 2).items();
        assertThat(items.stream().map(Wire.Item::key)).isEqualTo(asked.get(i / 2));
        items.forEach(
            item ->
                assertThat(item.value().equals(values.get(item.key()))).as(item.key()).isTrue());
      }
    }
  }

  @Test
  void aClaimThatWasAppendedToIsStillAMiss() {
    String value = new String(Claims.body(), ISO_8859_1) + "x".repeat(100_000);
    String flags = Integer.toUnsignedString(Claims.FLAGS);
    List<String> keys = Keys.named("k", 20);
    Wire direct = tier.own(node.connect());
    Keys.store(direct, keys, flags + " 0", key -> value);
    keys.forEach(key -> assertThat(wire.get(key) == null).as(key).isTrue());
    assertThat(direct.stats("stats").get("get_hits")).isNotEqualTo("0");
  }
}
