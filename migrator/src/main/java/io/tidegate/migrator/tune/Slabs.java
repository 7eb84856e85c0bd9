package io.tidegate.migrator.tune;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.BalanceConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.migrator.link.Vitals;
import io.tidegate.migrator.tune.sample.Step;
import io.tidegate.migrator.tune.slab.Misses;
import io.tidegate.migrator.tune.slab.Rounds;
import io.tidegate.view.Layout;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Runs PSA on each node, in place of memcached's own automove. The tuner's thread owns it. */
final class Slabs {
  private static final String LOOP = "slabs";

  /** memcached's default. A node found at 0 was most likely left so by a proxy that was killed. */
  private static final int USUAL_AUTOMOVE = 1;

  private final Nodes nodes;
  private final Decisions decisions;
  private final Misses misses = new Misses();
  private final Map<Address, Rounds> rounds = new HashMap<>();

  /** The automove level that each node is owed. */
  private final Map<Address, Integer> owed = new HashMap<>();

  private final Set<Address> refusing = new HashSet<>();

  Slabs(Nodes nodes, Decisions decisions) {
    this.nodes = nodes;
    this.decisions = decisions;
  }

  void observe(Layout layout, List<Step> trace, BalanceConfig config) {
    Map<Address, Vitals> vitals = config.slabs() == LoopMode.OFF ? Map.of() : nodes.vitals();
    rounds.keySet().retainAll(vitals.keySet());
    refusing.retainAll(vitals.keySet());
    restore(node -> config.slabs() != LoopMode.ON || !layout.addresses().contains(node));
    vitals.keySet().forEach(node -> rounds.computeIfAbsent(node, unused -> new Rounds()));
    attribute(layout, trace, vitals);
    vitals.forEach(
        (node, said) -> {
          if (refusing.contains(node)) {
            return;
          }
          if (config.slabs() == LoopMode.ON) {
            takeOver(node, said);
          }
          requireNonNull(rounds.get(node))
              .observe(counts(said), config.slabMisses(), config.persistence())
              .ifPresent(move -> move(node, move, config.slabs()));
        });
  }

  /** Gives these nodes their own automove back. One that does not answer is tried once. */
  void restore(Predicate<Address> which) {
    for (Address node : owed.keySet().stream().filter(which).toList()) {
      int level = requireNonNull(owed.remove(node));
      // The first call may only find that the link has gone stale.
      if (nodes
          .call(node, link -> link.automove(level))
          .or(() -> nodes.call(node, link -> link.automove(level)))
          .isEmpty()) {
        decisions.log(
            Level.WARNING,
            node + " does not answer; if it still runs, send it \"slabs automove " + level + "\"");
      }
    }
  }

  private void attribute(Layout layout, List<Step> trace, Map<Address, Vitals> vitals) {
    List<Address> addresses = layout.addresses();
    for (Step step : trace) {
      if (misses.isRefill(step) && step.slot() < layout.slots()) {
        // The refill is stored at every replica, so it tells the sizes that each one misses.
        for (int rank = 0; rank < layout.width(); rank++) {
          Address node = addresses.get(layout.server(step.slot(), rank));
          Vitals said = vitals.get(node);
          if (said != null) {
            requireNonNull(rounds.get(node))
                .missed(1 + said.memory().classOf(step.bytes() + Vitals.ITEM_OVERHEAD));
          }
        }
      }
    }
  }

  /** Checked every epoch, since a node that restarts has its automove back. */
  private void takeOver(Address node, Vitals said) {
    int found = (int) said.number("slab_automove");
    if ("no".equals(said.stats().get("slab_reassign"))) {
      refuse(node, "it runs with no_slab_reassign");
      return;
    }
    owed.putIfAbsent(node, found == 0 ? USUAL_AUTOMOVE : found);
    if (found != 0) {
      nodes
          .call(node, link -> link.automove(0))
          .filter(answer -> !answer.equals("OK"))
          .ifPresent(answer -> refuse(node, answer));
    }
  }

  private void move(Address node, Rounds.Move move, LoopMode mode) {
    String action = "move a page from class " + move.from() + " to " + move.to() + " on " + node;
    if (mode == LoopMode.ADVISE) {
      decisions.record(LOOP, action, move.reason(), true);
      return;
    }
    // BUSY and NOSPARE pass by themselves, and the next round chooses afresh.
    String answer = nodes.call(node, link -> link.reassign(move.from(), move.to())).orElse("");
    if (answer.equals("OK")) {
      decisions.record(LOOP, action, move.reason(), false);
    } else if (answer.contains("ERROR")) {
      refuse(node, answer);
    }
  }

  private void refuse(Address node, String why) {
    refusing.add(node);
    restore(node::equals);
    decisions.record(LOOP, "leave " + node + " alone", "its pages can't be moved: " + why, true);
  }

  private static Rounds.Counts counts(Vitals said) {
    List<Rounds.SlabClass> classes = new ArrayList<>();
    for (int id = 1; id <= said.memory().classes().size(); id++) {
      long pages = said.number(id + ":total_pages");
      if (pages > 0) {
        boolean full = said.number(id + ":free_chunks") < said.number(id + ":chunks_per_page");
        classes.add(new Rounds.SlabClass(id, pages, said.number(id + ":get_hits"), full));
      }
    }
    return new Rounds.Counts(said.number("get_misses"), said.memory().freePages(), classes);
  }
}
