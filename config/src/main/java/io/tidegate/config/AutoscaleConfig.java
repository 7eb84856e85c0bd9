package io.tidegate.config;

import java.time.Duration;
import java.util.List;

/**
 * The loop that chooses how many of a pool's nodes are in use.
 *
 * @param databaseRate the misses a second that the database behind the pool can bear
 * @param headroom the fraction of that rate to leave unused
 * @param standby the nodes that may be added to the pool's servers
 * @param cooldown how long fewer nodes must have been enough before any is retired
 * @param window the age at which a request counts half in the hit-ratio curve
 * @param startCommand a program and its arguments, or nothing
 */
public record AutoscaleConfig(
    LoopMode mode,
    int databaseRate,
    double headroom,
    int min,
    int max,
    List<Server> standby,
    Duration cooldown,
    Duration window,
    List<String> startCommand,
    List<String> stopCommand) {
  public static final AutoscaleConfig DEFAULT =
      new AutoscaleConfig(
          LoopMode.OFF,
          0,
          0.2,
          1,
          10_000,
          List.of(),
          Duration.ofMinutes(10),
          Duration.ofMinutes(10),
          List.of(),
          List.of());
}
