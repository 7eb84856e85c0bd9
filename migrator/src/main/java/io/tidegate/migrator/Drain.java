package io.tidegate.migrator;

import com.google.common.collect.Iterables;
import com.google.common.hash.BloomFilter;
import io.tidegate.config.Address;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.select.Intake;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The background work of draining: makes room at the receivers, sends what they chose, hottest
 * first, and then sends what was written after the dumps. Runs on the worker.
 */
final class Drain {
  private final Pool pool;
  private final Survey survey;
  private final @Nullable BloomFilter<byte[]> written;
  private final Pacer pacer;
  private final Steps steps = new Steps();

  Drain(Pool pool, Survey survey, @Nullable BloomFilter<byte[]> written, Pacer pacer) {
    this.pool = pool;
    this.survey = survey;
    this.written = written;
    this.pacer = pacer;
  }

  Steps steps() {
    if (!survey.canWarm()) {
      return steps;
    }
    pacer.expect(survey.chosen());
    for (Address node : survey.nodes) {
      Intake intake = survey.intake(node);
      if (intake != null && intake.needsRoom()) {
        steps.addOnce(job -> makeRoom(job, node, intake));
      }
    }
    steps.add(new Shipment(survey.moving, pacer, entry -> choose(entry, false), Drain::send));
    if (written != null) {
      Spool late = steps.spool();
      for (Address source : survey.feeders()) {
        steps.addOnce(job -> listWritten(job, source, written, late));
      }
      steps.add(new Shipment(late, pacer, entry -> choose(entry, true), Drain::send));
    }
    return steps;
  }

  /**
   * Deletes the items that lost to those arriving. Left to itself, the node would evict from the
   * tail of its LRU, where an item that was read once lies among those never read.
   */
  private void makeRoom(Job job, Address node, Intake intake) {
    if (job.view.down().contains(node)) {
      return;
    }
    try (Spool losers = new Spool()) {
      job.dump(
          node,
          item -> {
            if (pool.owns(item.key())
                && survey.competes(node, item.key())
                && intake.evicts(item.size(), survey.heat(node, item))) {
              losers.add(item.key(), 0, item.cas());
            }
          });
      for (List<Spool.Entry> batch : Iterables.partition(losers, Purge.BATCH)) {
        job.check();
        List<NodeLink.Version> versions =
            batch.stream().map(entry -> new NodeLink.Version(entry.key(), entry.tag())).toList();
        pool.tally.itemsEvicted.add(job.call(node, link -> link.deleteUnchanged(versions)));
      }
    }
  }

  private void listWritten(Job job, Address source, BloomFilter<byte[]> keys, Spool late) {
    if (job.view.down().contains(source)) {
      return;
    }
    int index = survey.nodes.indexOf(source);
    job.dump(
        source,
        item -> {
          byte[] key = item.key();
          if (keys.mightContain(key) && pool.owns(key)) {
            int receivers = survey.receiversFrom(source, survey.view.before(key), key).size();
            if (receivers > 0) {
              late.add(key, survey.heat(source, item), Survey.tag(index, item.size()));
              pacer.expect(receivers);
            }
          }
        });
  }

  /** The nodes that take the item. */
  private List<Address> choose(Spool.Entry entry, boolean late) {
    int source = Survey.source(entry);
    int size = Survey.size(entry);
    List<Address> before = survey.view.before(entry.key());
    List<Address> takers = new ArrayList<>(1);
    for (Address node : survey.receiversFrom(survey.nodes.get(source), before, entry.key())) {
      Intake intake = survey.intakeFor(node, before);
      if (intake == null
          || (late ? intake.admitsLate(size, entry.heat()) : intake.admits(source, size))) {
        takers.add(node);
      }
    }
    return takers;
  }

  /** Homes are settled first, because copies are made from them. The view may have lost nodes. */
  private static void send(Job job, List<Shipment.Parcel> parcels) {
    List<Copier.Copy> homes = new ArrayList<>();
    List<Copier.Copy> copies = new ArrayList<>();
    for (Shipment.Parcel parcel : parcels) {
      Address source = job.view.before(parcel.key()).get(0);
      List<Address> after = job.view.after(parcel.key());
      for (Address taker : parcel.takers()) {
        int rank = after.indexOf(taker);
        if (rank > 0) {
          copies.add(new Copier.Copy(parcel.key(), after.get(0), taker));
        } else if (rank == 0 && !job.view.down().contains(source)) {
          homes.add(new Copier.Copy(parcel.key(), source, taker));
        }
      }
    }
    Copier.copy(job, homes, job.pool.tally.itemsMoved);
    Copier.copy(job, copies, job.pool.tally.copiesFilled);
  }
}
