package io.tidegate.config;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Reads a pool's {@code servers}. */
final class ServersReader {
  private static final int MAX_SERVERS = PoolConfig.MAX_SERVERS;
  private static final int MAX_WEIGHT = 1_000_000;

  private ServersReader() {}

  static List<Server> read(Value value, List<Address> listen, PlacementKind placement) {
    List<Value> items = value.items();
    if (!value.isAbsent() && (items.isEmpty() || items.size() > MAX_SERVERS)) {
      value.report(
          "has %d servers; list from 1 to %d, as in [10.0.0.1:11211]"
              .formatted(items.size(), MAX_SERVERS));
      return List.of();
    }
    List<Server> servers = new ArrayList<>();
    Map<Address, Integer> addressLines = new HashMap<>();
    Map<String, Integer> nameLines = new HashMap<>();
    for (Value item : items) {
      Server server = server(item, placement).orElse(null);
      if (server == null) {
        continue;
      }
      Address address = server.address();
      Integer sameAddress = addressLines.putIfAbsent(Addresses.canonical(address), item.line());
      Integer sameName = nameLines.putIfAbsent(server.name(), item.line());
      if (sameAddress != null) {
        item.report(
            address
                + " is a duplicate of the server on line "
                + sameAddress
                + "; list it once, with a weight if it should hold more");
      } else if (sameName != null) {
        item.report(
            "the name "
                + Printable.quote(server.name())
                + " is a duplicate of that on line "
                + sameName
                + "; give each server its own");
      } else if (listen.stream().anyMatch(bound -> Addresses.covers(bound, address))) {
        item.report(
            address
                + " is where Tidegate itself listens; name memcached's port, or set listen to another");
      }
      servers.add(server);
    }
    return List.copyOf(servers);
  }

  private static Optional<Server> server(Value item, PlacementKind placement) {
    Function<String, Address> parser =
        text -> Addresses.remote(text, Addresses.MEMCACHED_PORT, item.reading());
    Function<Address, Server> unadorned =
        at -> new Server(at, placement.defaultName(at), 1, at.host());
    if (!item.isSection()) {
      return item.as(parser).map(unadorned);
    }
    Section section = item.section();
    Optional<Address> address =
        section.require("address", "write HOST:PORT, with no space after the colon").as(parser);
    Optional<String> name = section.get("name").as(Scalars::label);
    Optional<Integer> weight = section.get("weight").as(Scalars.integer(1, MAX_WEIGHT));
    Optional<String> host = section.get("host").as(Scalars::label);
    Optional<String> zone = section.get("zone").as(Scalars::label);
    if (zone.isPresent() && host.isPresent()) {
      section
          .get("host")
          .report(
              "a server's zone is what it fails with, and stands for its host; remove one of them");
    }
    if (weight.orElse(1) != 1 && !placement.takesWeights()) {
      section
          .get("weight")
          .report("this placement has no weights; remove the key, or choose another placement");
    }
    return address
        .map(unadorned)
        .map(
            usual ->
                new Server(
                    usual.address(),
                    name.orElse(usual.name()),
                    weight.orElse(usual.weight()),
                    zone.or(() -> host).orElse(usual.host())));
  }
}
