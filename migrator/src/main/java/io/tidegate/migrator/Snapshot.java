package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.migrator.PoolStatus.State;
import io.tidegate.view.Layout;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the control thread last knew, from which any thread can tell the status.
 *
 * @param agreed whether the view's barrier has passed
 * @param silent the nodes that the config adds and that do not answer
 * @param problem why views cannot be recorded or published
 */
record Snapshot(
    View view,
    boolean agreed,
    @Nullable Transition transition,
    List<Address> silent,
    List<Address> retired,
    @Nullable String problem) {

  PoolStatus status(Pool pool) {
    Layout.Spec wanted = pool.wanted();
    List<Address> configured = Targets.addresses(wanted);
    Set<Address> all = new LinkedHashSet<>(configured);
    all.addAll(view.nodes());
    Set<Address> kept = Set.copyOf(configured);
    Set<Address> old = Set.copyOf(view.from().addresses());
    boolean onTarget = Targets.isFor(view.to(), wanted);
    return new PoolStatus(
        view.epoch(),
        view.phase(),
        view.phase() == Phase.STABLE && agreed && onTarget,
        note(pool, onTarget),
        view.phase() == Phase.STABLE || transition == null ? null : transition.progress(view),
        all.stream().map(n -> new PoolStatus.Node(n, state(n, old, kept))).toList(),
        retired.stream().filter(node -> !all.contains(node)).toList(),
        pool.tally.read());
  }

  private State state(Address node, Set<Address> old, Set<Address> kept) {
    if (view.down().contains(node) || view.leaving().contains(node) || silent.contains(node)) {
      return State.DOWN;
    }
    if (!kept.contains(node)) {
      return State.RETIRING;
    }
    return !old.contains(node) || view.wasDown().contains(node) ? State.JOINING : State.UP;
  }

  private @Nullable String note(Pool pool, boolean onTarget) {
    List<String> notes = new ArrayList<>();
    if (!silent.isEmpty()) {
      notes.add("the resize waits for an answer from " + Targets.list(silent));
    }
    if (!onTarget && view.phase() != Phase.STABLE) {
      notes.add("the saved config is queued behind this transition");
    }
    Map<String, List<Address>> refusing = new TreeMap<>();
    pool.refusals.forEach(
        (node, why) -> refusing.computeIfAbsent(why, key -> new ArrayList<>()).add(node));
    refusing.forEach((why, nodes) -> notes.add(Targets.list(nodes) + ": " + why));
    Stream.of(problem, pool.warning()).filter(Objects::nonNull).distinct().forEach(notes::add);
    return notes.isEmpty() ? null : String.join("; ", notes);
  }
}
