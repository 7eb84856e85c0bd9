package io.tidegate.migrator.tune.balance;

import io.tidegate.config.Address;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.ojalgo.optimisation.Expression;
import org.ojalgo.optimisation.ExpressionsBasedModel;
import org.ojalgo.optimisation.Optimisation;
import org.ojalgo.optimisation.Variable;
import org.ojalgo.optimisation.integer.IntegerStrategy;
import org.ojalgo.optimisation.integer.NodeKey;
import org.ojalgo.type.context.NumberContext;

/**
 * One of MBal's integer linear programs. A binary variable stands for each move on offer; a
 * cachelet moves at most once, and no node may end above its limits of load and memory. Loads are
 * in fair shares and sizes in capacities, which keeps the coefficients near one.
 */
final class Program {
  /** What a move costs beside deviation: one must bring a fifth of a percent to be worth making. */
  private static final double MOVE_COST = 0.004;

  /** After this long, the best solution so far will do. */
  private static final long SUFFICIENT_MILLIS = 200;

  /** Loads are estimates, so a solution that is right to two digits is as good as the best. */
  private static final NumberContext GAP = NumberContext.of(2, 3);

  static {
    // Or ojAlgo prints a notice on hardware that it has no profile for.
    System.setProperty("shut.up.ojAlgo", "true");
  }

  private final ExpressionsBasedModel model = new ExpressionsBasedModel();
  private final Schedule schedule;
  private final List<Offer> offers = new ArrayList<>();

  private record Offer(Piece piece, Address to, Variable taken) {}

  @SuppressWarnings("unchecked") // ojAlgo takes its comparators as generic varargs.
  Program(Schedule schedule, Duration timeLimit) {
    this.schedule = schedule;
    model.options.time_abort = timeLimit.toMillis();
    model.options.time_suffice = Math.min(timeLimit.toMillis(), SUFFICIENT_MILLIS);
    // Depth first, since what matters is to have some solution when the time is up.
    model.options.integer(
        IntegerStrategy.DEFAULT
            .withParallelism(() -> 1)
            .withGapTolerance(GAP)
            .withPriorityDefinitions(NodeKey.DEPTH_FIRST_SEARCH));
  }

  /** Lets each of the cachelets move to any one of the nodes. */
  Program offer(List<Piece> pieces, List<Address> nodes) {
    for (Piece piece : pieces) {
      Expression once = model.addExpression().upper(1);
      for (Address node : nodes) {
        Variable taken = model.addVariable().binary().weight(MOVE_COST);
        once.set(taken, 1);
        offers.add(new Offer(piece, node, taken));
      }
    }
    return this;
  }

  /**
   * Objective 1: the fewest moves that bring every node under its limit. Empty if none is found.
   */
  Map<Piece, Address> fewestMoves() {
    nodes().forEach(node -> bound(node, schedule.loads.limit(node)));
    return solve();
  }

  /** Objectives 2 and 8: the least absolute deviation from the nodes' own mean. */
  Map<Piece, Address> leastDeviation() {
    Loads loads = schedule.loads;
    List<Address> nodes = nodes();
    double mean =
        nodes.stream().mapToDouble(loads::of).sum() / nodes.stream().mapToDouble(loads::fair).sum();
    for (Address node : nodes) {
      bound(node, Math.max(loads.limit(node), loads.of(node)));
      Variable above = model.addVariable().lower(0).weight(1);
      Variable below = model.addVariable().lower(0).weight(1);
      change(node, piece -> piece.load() / loads.fair(node))
          .set(above, -1)
          .set(below, 1)
          .level(mean - loads.ratio(node));
    }
    return solve();
  }

  private List<Address> nodes() {
    return offers.stream()
        .flatMap(offer -> Stream.of(offer.piece().holder(), offer.to()))
        .distinct()
        .toList();
  }

  private void bound(Address node, double limit) {
    Loads loads = schedule.loads;
    change(node, piece -> piece.load() / loads.fair(node))
        .upper((limit - loads.of(node)) / loads.fair(node));
    double capacity = (double) Math.max(1, loads.node(node).capacity());
    change(node, piece -> piece.bytes() / capacity).upper(schedule.room(node) / capacity);
  }

  /** What the node gains of some quantity, less what it loses. */
  private Expression change(Address node, ToDoubleFunction<Piece> quantity) {
    Expression change = model.addExpression();
    for (Offer offer : offers) {
      if (offer.to().equals(node)) {
        change.set(offer.taken(), quantity.applyAsDouble(offer.piece()));
      } else if (offer.piece().holder().equals(node)) {
        change.set(offer.taken(), -quantity.applyAsDouble(offer.piece()));
      }
    }
    return change;
  }

  private Map<Piece, Address> solve() {
    Map<Piece, Address> moves = new LinkedHashMap<>();
    if (offers.isEmpty()) {
      return moves;
    }
    Optimisation.Result result = model.minimise();
    for (Offer offer : offers) {
      if (result.getState().isFeasible()
          && result.doubleValue(model.indexOf(offer.taken())) > 0.5) {
        moves.put(offer.piece(), offer.to());
      }
    }
    return moves;
  }
}
