package io.tidegate.bench;

import io.tidegate.config.Address;
import java.util.List;

/**
 * What an experiment asks of a proxy.
 *
 * @param first the number of the first node, from which nodes are named
 * @param prefix the command that the proxy runs under, such as {@code taskset}
 * @param config lines for the top level of Tidegate's config
 * @param pool lines for its pool
 */
record Setup(
    List<Address> nodes, int first, List<String> prefix, List<String> config, List<String> pool) {
  static Setup of(List<Address> nodes, List<String> prefix, String... pool) {
    return new Setup(nodes, 0, prefix, List.of(), List.of(pool));
  }
}
