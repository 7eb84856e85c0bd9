package io.tidegate.view.cluster;

import java.util.List;

/**
 * The proxies that the leader hears from.
 *
 * @param proxies by name
 */
public record Roster(List<Proxy> proxies) {
  /** One proxy, and its pools. */
  public record Proxy(String name, boolean isMember, boolean leads, List<Pool> pools) {}

  /**
   * One of a proxy's pools.
   *
   * @param epoch of the last view that it has installed; 0 before the first
   * @param differs whether its config file has another layout than the cluster heads for
   */
  public record Pool(String name, long epoch, boolean differs) {}
}
