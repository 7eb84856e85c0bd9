package io.tidegate.config;

/**
 * One memcached node of a pool.
 *
 * @param name what placement knows it by; the address unless the config names it
 * @param host the machine, rack or zone it shares a fate with; copies avoid their home's host
 */
public record Server(Address address, String name, int weight, String host) {
  /** A server with every default. */
  public static Server at(Address address) {
    return new Server(address, address.toString(), 1, address.host());
  }
}
