package io.tidegate.migrator.tune.balance;

import io.tidegate.config.LoopMode;
import io.tidegate.view.Overrides;
import java.util.function.UnaryOperator;

/**
 * Something that the balancer wants done.
 *
 * @param phase 1, 2 or 3, as in the paper
 * @param change leaves the overrides as they are if the proposal is only advice
 * @param advised whether it is only advice
 */
public record Proposal(
    int phase, String action, String reason, UnaryOperator<Overrides> change, boolean advised) {
  static Proposal of(
      int phase, String action, String reason, UnaryOperator<Overrides> change, LoopMode mode) {
    return new Proposal(
        phase,
        action,
        reason,
        mode == LoopMode.ON ? change : UnaryOperator.identity(),
        mode != LoopMode.ON);
  }
}
