package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Small layouts and keys for tests. */
final class Specs {
  private Specs() {}

  static Address node(int index) {
    return new Address("10.0.0." + index, 11211);
  }

  static List<Server> servers(int count) {
    return IntStream.range(0, count).mapToObj(i -> Server.at(node(i))).toList();
  }

  static Layout.Spec spec(List<Server> servers, PlacementKind placement, int replicas) {
    return new Layout.Spec(servers, placement, replicas, null, Set.of());
  }

  static Layout.Spec spec(int count) {
    return spec(servers(count), PlacementKind.RENDEZVOUS, 1);
  }

  static byte[] key(Object name) {
    return name.toString().getBytes(UTF_8);
  }
}
