package io.tidegate.view;

import io.tidegate.config.Address;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One pool's ownership at one epoch. Requests read it and nothing else that is shared. A node is
 * known here by its address, so that renaming a server does not make it another memcached.
 *
 * @param from the layout the transition leaves; the same as {@code to} when stable
 * @param wasDown the nodes that were down when the transition began; {@code down} when stable. A
 *     node that is here and not in {@code down} is rejoining
 * @param down the nodes that have left the view. Nothing is sent to them
 * @param leaving the nodes that will be down in the next view. They are no longer read, and until
 *     then their keys are neither mutated nor copied
 */
public record View(
    long epoch,
    Phase phase,
    Layout from,
    Layout to,
    Set<Address> wasDown,
    Set<Address> down,
    Set<Address> leaving,
    Fallback fallback) {

  public static View stable(long epoch, Layout layout, Set<Address> down) {
    Set<Address> out = Set.copyOf(down);
    return new View(epoch, Phase.STABLE, layout, layout, out, out, Set.of(), Fallback.NEVER);
  }

  /** The same view with another fallback. */
  public View with(Fallback other) {
    return new View(epoch, phase, from, to, wasDown, down, leaving, other);
  }

  /** The key's home and copies when the transition began. Some may have failed since. */
  public List<Address> before(byte[] key) {
    return from.nodes(key, wasDown);
  }

  /** The key's home and copies once the transition ends. */
  public List<Address> after(byte[] key) {
    return to.nodes(key, down);
  }

  /** The key's old home, while it has another new one and may still be settled from there. */
  public @Nullable Address source(byte[] key) {
    if (phase != Phase.DRAINING && phase != Phase.CLOSING) {
      return null;
    }
    List<Address> before = before(key);
    List<Address> after = after(key);
    boolean moves =
        !before.isEmpty()
            && !after.isEmpty()
            && !before.get(0).equals(after.get(0))
            && !down.contains(before.get(0));
    return moves ? before.get(0) : null;
  }

  /** Every node of either layout, the new layout's first. */
  public Set<Address> nodes() {
    Set<Address> nodes = new LinkedHashSet<>(to.addresses());
    nodes.addAll(from.addresses());
    return nodes;
  }

  /** Whether the node gets no traffic: it is down, or back but not yet purged. */
  public boolean isAway(Address node) {
    return down.contains(node) || (phase.isReversible() && wasDown.contains(node));
  }

  /** Whether a transition runs that changes nothing but the copies of hot keys. */
  public boolean changesOnlyHotKeys() {
    Overrides undone = to.spec().overrides().withHotKeys(from.hotKeys());
    return changesLayout() && wasDown.equals(down) && to.spec().with(undone).equals(from.spec());
  }

  /** Whether a transition to another layout runs, rather than none or a plain rejoin. */
  public boolean changesLayout() {
    return !from.spec().equals(to.spec());
  }
}
