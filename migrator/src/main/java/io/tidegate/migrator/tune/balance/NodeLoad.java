package io.tidegate.migrator.tune.balance;

import io.tidegate.config.Address;
import io.tidegate.config.Server;

/**
 * One node over one epoch, by its own statistics.
 *
 * @param load requests a second, with each key of a multi-get as one
 * @param bytes what its items take
 * @param capacity what they may take
 */
public record NodeLoad(Server server, double load, long bytes, long capacity) {
  public Address address() {
    return server.address();
  }
}
