package io.tidegate.migrator.tune;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.Server;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.SocketLink;
import io.tidegate.migrator.link.TuningLink;
import io.tidegate.migrator.link.Vitals;
import io.tidegate.migrator.tune.balance.NodeLoad;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tuner's links to the nodes, and what each node last said. The tuner's thread owns it. */
final class Nodes implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Nodes.class.getName());
  private static final Duration TIMEOUT = Duration.ofSeconds(1);

  private final Function<Address, @Nullable SocketAddress> resolver;
  private final Function<Address, Access> access;
  private final Map<Address, TuningLink> links = new HashMap<>();
  private Map<Address, Reading> readings = Map.of();

  private record Reading(Vitals vitals, long nanos) {}

  interface Call<T> {
    T on(TuningLink link) throws IOException;
  }

  Nodes(Function<Address, @Nullable SocketAddress> resolver, Function<Address, Access> access) {
    this.access = access;
    this.resolver = resolver;
  }

  /** Measures these nodes and forgets the others. Leaves out any whose load can't be told yet. */
  List<NodeLoad> measure(List<Server> servers) {
    Map<Address, Reading> before = readings;
    readings = new LinkedHashMap<>();
    List<NodeLoad> loads = new ArrayList<>();
    for (Server server : servers) {
      Vitals vitals = call(server.address(), TuningLink::vitals).orElse(null);
      if (vitals == null) {
        continue;
      }
      Reading reading = new Reading(vitals, System.nanoTime());
      readings.put(server.address(), reading);
      Reading earlier = before.get(server.address());
      if (earlier != null && vitals.requests() >= earlier.vitals().requests()) {
        double load =
            (vitals.requests() - earlier.vitals().requests())
                * 1e9
                / (reading.nanos() - earlier.nanos());
        loads.add(
            new NodeLoad(server, load, vitals.number("bytes"), vitals.memory().capacityBytes()));
      }
    }
    List.copyOf(Sets.difference(links.keySet(), readings.keySet())).forEach(this::drop);
    return loads;
  }

  /** What the nodes said when they were last measured. */
  Map<Address, Vitals> vitals() {
    return Maps.transformValues(readings, Reading::vitals);
  }

  /** Empty if the node does not answer. Telling whether it has failed is the coordinator's job. */
  <T> Optional<T> call(Address node, Call<T> call) {
    try {
      return Optional.of(call.on(links.computeIfAbsent(node, this::link)));
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, node + " did not answer the tuner", e);
      drop(node);
      return Optional.empty();
    }
  }

  private TuningLink link(Address node) {
    return new TuningLink(SocketLink.to(node, resolver, access.apply(node), TIMEOUT));
  }

  private void drop(Address node) {
    TuningLink link = links.remove(node);
    if (link != null) {
      link.close();
    }
  }

  @Override
  public void close() {
    List.copyOf(links.keySet()).forEach(this::drop);
  }
}
