package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.select.Heat;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * The background work of closing. Freshness depends on none of it, since a node is purged of
 * whatever it gains. Runs on the worker.
 */
final class Cleanup {
  private final Pool pool;
  private final Pacer pacer;
  private final BooleanSupplier mayRefill;
  private final Steps steps = new Steps();

  Cleanup(Pool pool, Pacer pacer, BooleanSupplier mayRefill) {
    this.pool = pool;
    this.pacer = pacer;
    this.mayRefill = mayRefill;
  }

  Steps steps(View view) {
    if (!view.from().hotKeys().isEmpty()) {
      steps.addOnce(HotCopies::sweepLost);
    }
    steps.addOnce(job -> plan(view));
    return steps;
  }

  private void plan(View view) {
    Roles roles = Roles.of(view);
    List<Address> nodes = Views.live(view);
    for (Address node : nodes) {
      if (roles.losing().contains(node)) {
        steps.addOnce(job -> sweep(job, node));
      }
    }
    if (view.to().width() == 1 || pool.config().copies() != PoolConfig.Copies.EAGER) {
      return;
    }
    Spool keys = steps.spool();
    for (Address node : nodes) {
      if (view.to().addresses().contains(node)) {
        steps.addOnce(job -> listCopies(job, node, keys));
      }
    }
    Shipment refill =
        new Shipment(keys, pacer, entry -> view.before(entry.key()).subList(0, 1), Cleanup::refill);
    steps.add(job -> !mayRefill.getAsBoolean() || refill.run(job));
  }

  /** Deletes what the node no longer owns, under any spelling of its address. */
  private void sweep(Job job, Address node) {
    View view = job.view;
    if (!view.down().contains(node)) {
      Address resolved = pool.environment.resolved(node);
      Set<Address> spellings = new HashSet<>(Set.of(node));
      view.to().addresses().stream()
          .filter(other -> pool.environment.resolved(other).equals(resolved))
          .forEach(spellings::add);
      Purge.byDump(
          job,
          node,
          key ->
              Collections.disjoint(spellings, view.after(key))
                  && view.before(key).contains(node)
                  && pool.owns(key),
          item -> {});
    }
  }

  /** Lists the home's keys whose sources are now copies. A mutation left those copies empty. */
  private void listCopies(Job job, Address home, Spool keys) {
    if (job.view.down().contains(home) || !mayRefill.getAsBoolean()) {
      return;
    }
    long now = job.stats(home).time();
    job.dump(
        home,
        item -> {
          List<Address> before = job.view.before(item.key());
          List<Address> after = job.view.after(item.key());
          if (!before.isEmpty()
              && after.indexOf(home) == 0
              && after.indexOf(before.get(0)) > 0
              && pool.owns(item.key())) {
            int heat = Heat.of(now - item.lastAccess(), item.fetched());
            keys.add(item.key(), heat, Survey.tag(0, item.size()));
            pacer.expect(1);
          }
        });
  }

  private static void refill(Job job, List<Shipment.Parcel> parcels) {
    List<Copier.Copy> copies = new ArrayList<>();
    for (Shipment.Parcel parcel : parcels) {
      List<Address> after = job.view.after(parcel.key());
      Address source = parcel.takers().get(0);
      if (after.indexOf(source) > 0) {
        copies.add(new Copier.Copy(parcel.key(), after.get(0), source));
      }
    }
    Copier.copy(job, copies, job.pool.tally.copiesFilled);
  }
}
