package io.tidegate.config;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.yaml.snakeyaml.nodes.SequenceNode;

/** Reads a pool's {@code balance} and {@code autoscale}. */
final class TuningReader {
  private static final int MAX_RATE = 1_000_000_000;

  private TuningReader() {}

  static TuningConfig read(
      Section pool, List<Server> servers, PlacementKind placement, List<Address> listen) {
    return new TuningConfig(
        balance(pool.get("balance").section(), placement),
        autoscale(pool.get("autoscale"), servers, placement, listen));
  }

  private static BalanceConfig balance(Section section, PlacementKind placement) {
    BalanceConfig usual = BalanceConfig.DEFAULT;
    Value cachelets = section.get("cachelets");
    BalanceConfig balance =
        new BalanceConfig(
            mode(section.get("hot_keys")),
            mode(cachelets),
            mode(section.get("slabs")),
            section.get("epoch").as(Scalars.period(100)).orElse(usual.epoch()),
            section.get("persistence").as(Scalars.integer(1, 100)).orElse(usual.persistence()),
            section.get("tolerance").as(Scalars::fraction).orElse(usual.tolerance()),
            section.get("min_load").as(Scalars.integer(1, MAX_RATE)).orElse(usual.minLoad()),
            section.get("max_load").as(Scalars.integer(1, MAX_RATE)).orElse(usual.maxLoad()),
            section.get("lease").as(Scalars.period(100)).orElse(usual.lease()),
            section.get("max_hot_keys").as(Scalars.integer(1, 256)).orElse(usual.maxHotKeys()),
            section.get("slab_misses").as(Scalars.integer(1, MAX_RATE)).orElse(usual.slabMisses()));
    requireOwnPlacement(cachelets, balance.cachelets(), placement);
    return balance;
  }

  private static AutoscaleConfig autoscale(
      Value value, List<Server> servers, PlacementKind placement, List<Address> listen) {
    Section section = value.section();
    AutoscaleConfig usual = AutoscaleConfig.DEFAULT;
    LoopMode mode = mode(section.get("mode"));
    Value rate =
        mode == LoopMode.OFF
            ? section.get("database_rate")
            : section.require(
                "database_rate", "give the misses a second that the database can bear");
    Value min = section.get("min");
    Value headroom = section.get("headroom");
    AutoscaleConfig autoscale =
        new AutoscaleConfig(
            mode,
            rate.as(Scalars.integer(1, MAX_RATE)).orElse(usual.databaseRate()),
            headroom.as(Scalars::fraction).orElse(usual.headroom()),
            min.as(Scalars.integer(1, usual.max())).orElse(usual.min()),
            section.get("max").as(Scalars.integer(1, usual.max())).orElse(usual.max()),
            standby(section.get("standby"), servers, placement, listen),
            section.get("cooldown").as(Scalars.period(100)).orElse(usual.cooldown()),
            section.get("window").as(Scalars.period(100)).orElse(usual.window()),
            command(section.get("start_command")),
            command(section.get("stop_command")));
    if (autoscale.min() > autoscale.max()) {
      min.report("is above max; lower it, or raise max");
    }
    if (autoscale.headroom() == 1) {
      headroom.report("leaves the database no requests at all; write less than 100%");
    }
    requireOwnPlacement(section.get("mode"), mode == LoopMode.ON ? mode : LoopMode.OFF, placement);
    return autoscale;
  }

  /** The other placements exist to agree with clients, which know nothing of a loop's moves. */
  private static void requireOwnPlacement(Value value, LoopMode mode, PlacementKind placement) {
    if (mode != LoopMode.OFF
        && placement != PlacementKind.RENDEZVOUS
        && placement != PlacementKind.PROTEUS) {
      value.report(
          "moves keys, which this placement can't follow; set placement to rendezvous or proteus");
    }
  }

  private static List<Server> standby(
      Value value, List<Server> servers, PlacementKind placement, List<Address> listen) {
    if (value.items().isEmpty()) {
      return List.of();
    }
    List<Server> standby = ServersReader.read(value, listen, placement);
    Set<Address> addresses =
        servers.stream().map(s -> Addresses.canonical(s.address())).collect(Collectors.toSet());
    Set<String> names = servers.stream().map(Server::name).collect(Collectors.toSet());
    for (Server spare : standby) {
      if (addresses.contains(Addresses.canonical(spare.address()))
          || names.contains(spare.name())) {
        value.report(Printable.quote(spare.name()) + " is also in servers; list it once");
      }
    }
    return standby;
  }

  private static List<String> command(Value value) {
    if (!value.isAbsent() && !(value.node() instanceof SequenceNode)) {
      value.report("is run without a shell; write a list, as in [/usr/local/bin/node-up, --wait]");
      return List.of();
    }
    return value.items().stream().flatMap(item -> item.as(Scalars::label).stream()).toList();
  }

  private static LoopMode mode(Value value) {
    return value.as(TuningReader::mode).orElse(LoopMode.OFF);
  }

  private static LoopMode mode(String text) {
    if (text.equalsIgnoreCase("advise")) {
      return LoopMode.ADVISE;
    }
    try {
      return Scalars.bool(text) ? LoopMode.ON : LoopMode.OFF;
    } catch (IllegalArgumentException e) {
      throw Scalars.not(text, "true, false or advise");
    }
  }
}
