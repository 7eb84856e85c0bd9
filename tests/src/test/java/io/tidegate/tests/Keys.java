package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.tidegate.view.Layout;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sets of keys: made to order, stored in bulk, and looked for at a node behind the proxy's back.
 */
final class Keys {
  private static final int BATCH = 200;

  private Keys() {}

  static List<String> named(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  /** Where keys live in a pool of these servers, with every other setting at its default. */
  static Function<String, List<Address>> placement(List<Address> servers, int replicas) {
    List<Server> pool = servers.stream().map(Server::at).toList();
    Layout layout =
        new Layout(new Layout.Spec(pool, PlacementKind.RENDEZVOUS, replicas, null, Set.of()));
    return key -> layout.nodes(key.getBytes(ISO_8859_1), Set.of());
  }

  /** Keys whose home is the server at this index. */
  static List<String> homedAt(List<Address> servers, int index, int count) {
    Function<String, List<Address>> placement = placement(servers, 1);
    return Stream.iterate(0, i -> i + 1)
        .map(i -> "key" + i)
        .filter(key -> placement.apply(key).get(0).equals(servers.get(index)))
        .limit(count)
        .toList();
  }

  static String homedAt(List<Address> servers, int index) {
    return homedAt(servers, index, 1).get(0);
  }

  /** Stores each key as its own value. */
  static void store(Wire wire, List<String> keys) {
    store(wire, keys, "0 0", key -> key);
  }

  static void store(
      Wire wire, List<String> keys, String flagsAndTtl, UnaryOperator<String> values) {
    for (List<String> batch : Lists.partition(keys, BATCH)) {
      StringBuilder sets = new StringBuilder();
      for (String key : batch) {
        String value = values.apply(key);
        sets.append("set " + key + " " + flagsAndTtl + " " + value.length() + "\r\n");
        sets.append(value).append("\r\n");
      }
      wire.send(sets.toString());
      batch.forEach(key -> assertThat(wire.line()).as(key).isEqualTo("STORED"));
    }
  }

  static Map<String, String> fetch(Wire wire, List<String> keys) {
    Map<String, String> hits = new LinkedHashMap<>();
    Lists.partition(keys, BATCH).forEach(batch -> hits.putAll(wire.get(batch)));
    return hits;
  }

  /** Asserts that every key hits, with itself as its value. */
  static void assertAllHit(Wire wire, List<String> keys) {
    Map<String, String> hits = fetch(wire, keys);
    assertThat(keys.stream().filter(key -> !key.equals(hits.get(key))).limit(10))
        .as("%d hits of %d keys; the first wrong or missing", hits.size(), keys.size())
        .isEmpty();
  }

  /** The values that a node holds for these keys, claims aside. */
  static Map<String, String> heldBy(Memcached node, List<String> keys) {
    try (Wire wire = node.connect()) {
      Map<String, String> held = fetch(wire, keys);
      held.values().removeIf(value -> value.startsWith("tidegate:claim:"));
      return held;
    }
  }

  /** Waits until the nodes together hold this many values of each key. */
  static void awaitReplicas(List<Memcached> nodes, List<String> keys, int replicas) {
    LongSupplier held = () -> nodes.stream().mapToInt(node -> heldBy(node, keys).size()).sum();
    Wait.until(
        () ->
            replicas + " replicas of " + keys.size() + " keys, not " + held.getAsLong() + " values",
        Wait.PATIENCE,
        () -> held.getAsLong() == (long) replicas * keys.size());
  }
}
