package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.view.Journal;
import io.tidegate.view.Lease;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * What one pool's routes on one event loop work with.
 *
 * @param nodes gives the same node for an address each time
 * @param suspect makes a node leave the view, for the given reason
 */
public record Site(
    Loop loop,
    Function<Address, Node> nodes,
    Journal journal,
    BiConsumer<Address, String> suspect,
    Tally<PoolCount> tally,
    Lease lease) {

  /** The site of a standalone proxy. */
  public Site(
      Loop loop,
      Function<Address, Node> nodes,
      Journal journal,
      BiConsumer<Address, String> suspect,
      Tally<PoolCount> tally) {
    this(loop, nodes, journal, suspect, tally, Lease.FOREVER);
  }

  /** Whether the view may have moved on without this proxy. */
  boolean isFenced() {
    return !lease.holds(loop.now());
  }

  Node node(Address address) {
    return nodes.apply(address);
  }

  void count(PoolCount counter) {
    tally.add(counter, 1);
  }
}
