package io.tidegate.migrator;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The views that can follow a view. Pure. */
final class Views {
  private Views() {}

  /** The first view of a transition from a stable view. */
  static View begin(View view, Layout to, Set<Address> returning) {
    Set<Address> down = Set.copyOf(Sets.difference(view.down(), returning));
    return new View(
        view.epoch() + 1,
        Phase.PREPARING,
        view.to(),
        to,
        view.down(),
        down,
        Set.of(),
        Fallback.NEVER);
  }

  /** The same transition in another phase. */
  static View next(View view, Phase phase, Fallback fallback) {
    return new View(
        view.epoch() + 1,
        phase,
        view.from(),
        view.to(),
        view.wasDown(),
        view.down(),
        view.leaving(),
        fallback);
  }

  /** The stable view that ends a transition. */
  static View end(View view) {
    return View.stable(view.epoch() + 1, view.to(), within(view.to(), view.down()));
  }

  /**
   * Takes down the nodes that were leaving and lets the suspects leave. Drops what is reversible.
   */
  static View failOver(View view, Set<Address> suspects) {
    Set<Address> down = Sets.union(view.down(), view.leaving());
    if (view.phase() == Phase.DRAINING || view.phase() == Phase.CLOSING) {
      return withFailures(view, down, Sets.difference(suspects, down));
    }
    Layout layout = view.from();
    Set<Address> out = within(layout, Sets.union(down, view.wasDown()));
    Set<Address> leaving = within(layout, Sets.difference(suspects, out));
    return new View(
        view.epoch() + 1, Phase.STABLE, layout, layout, out, out, leaving, Fallback.NEVER);
  }

  /** The same phase with a node that was down. */
  static View readmit(View view, Address node) {
    return withFailures(view, Sets.difference(view.down(), Set.of(node)), Set.of());
  }

  private static View withFailures(View view, Set<Address> down, Set<Address> leaving) {
    return new View(
        view.epoch() + 1,
        view.phase(),
        view.from(),
        view.to(),
        view.wasDown(),
        Set.copyOf(down),
        Set.copyOf(leaving),
        view.fallback());
  }

  /** The nodes that the transition brings back, in the config's order. */
  static List<Address> rejoining(View view) {
    return view.nodes().stream()
        .filter(node -> view.wasDown().contains(node) && !view.down().contains(node))
        .toList();
  }

  /** The nodes that are not down, in the config's order. */
  static List<Address> live(View view) {
    return view.nodes().stream().filter(node -> !view.down().contains(node)).toList();
  }

  private static Set<Address> within(Layout layout, Set<Address> nodes) {
    return layout.addresses().stream()
        .filter(nodes::contains)
        .collect(Collectors.toUnmodifiableSet());
  }
}
