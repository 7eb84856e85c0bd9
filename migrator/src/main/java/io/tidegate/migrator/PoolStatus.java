package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.view.Phase;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One pool at one moment, for operators.
 *
 * @param settled whether the pool is stable on the layout that the config asks for
 * @param note what the pool waits for, or what its last transition could not do
 * @param transition null when stable
 * @param retired the nodes that have left the pool and are safe to stop
 */
public record PoolStatus(
    long epoch,
    Phase phase,
    boolean settled,
    @Nullable String note,
    @Nullable Progress transition,
    List<Node> nodes,
    List<Address> retired,
    Counters counters) {

  /**
   * How far warming has come.
   *
   * @param done items dealt with
   * @param total items chosen to move; 0 until the sources are dumped
   * @param fraction from 0 to 1
   * @param secondsLeft an estimate, or -1 while there is none
   */
  public record Progress(long done, long total, double fraction, long secondsLeft) {}

  /** A node of the view, or one that the config adds. */
  public record Node(Address address, State state) {}

  /** What a node is to the pool. */
  public enum State {
    UP,
    DOWN,
    JOINING,
    RETIRING;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * Totals since the coordinator started.
   *
   * @param itemsMoved items settled at their new homes in the background
   * @param copiesFilled copies made in the background
   * @param itemsPurged items deleted because they might be stale, or were left behind
   * @param itemsEvicted items deleted to make room for hotter ones
   * @param transitions transitions completed, rejoins included
   * @param rollbacks transitions dropped
   * @param failovers nodes that left the view
   * @param rejoins nodes that came back
   */
  public record Counters(
      long itemsMoved,
      long copiesFilled,
      long itemsPurged,
      long itemsEvicted,
      long transitions,
      long rollbacks,
      long failovers,
      long rejoins) {}
}
