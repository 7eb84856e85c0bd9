package io.tidegate.migrator;

import io.tidegate.config.Address;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends a spool's keys in paced batches. A batch that fails is sent again by the next job. */
final class Shipment implements Steps.Step {
  private static final int BATCH_BYTES = 4 << 20;

  /** How many unwanted keys may be passed over before the job gets control back. */
  private static final int MAX_SCAN = 50_000;

  private final Spool spool;
  private final Pacer pacer;
  private final Function<Spool.Entry, List<Address>> takers;
  private final BiConsumer<Job, List<Parcel>> sender;
  private final List<Parcel> batch = new ArrayList<>();
  private @Nullable Iterator<Spool.Entry> entries;

  /** A key, and the nodes that are to get its value. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Parcel(byte[] key, List<Address> takers) {}

  /**
   * Makes a step, which first reads the spool when it first runs.
   *
   * @param spool keys tagged by {@link Survey#tag}
   * @param takers is asked once for each key, hottest first
   */
  Shipment(
      Spool spool,
      Pacer pacer,
      Function<Spool.Entry, List<Address>> takers,
      BiConsumer<Job, List<Parcel>> sender) {
    this.spool = spool;
    this.pacer = pacer;
    this.takers = takers;
    this.sender = sender;
  }

  @Override
  public boolean run(Job job) {
    if (entries == null) {
      entries = spool.iterator();
    }
    if (batch.isEmpty()) {
      pack(entries);
    }
    int items = batch.stream().mapToInt(parcel -> parcel.takers().size()).sum();
    pacer.pace(job, items, () -> sender.accept(job, batch));
    batch.clear();
    return !entries.hasNext();
  }

  private void pack(Iterator<Spool.Entry> from) {
    int most = pacer.batchSize();
    long bytes = 0;
    for (int seen = 0;
        seen < MAX_SCAN && batch.size() < most && bytes < BATCH_BYTES && from.hasNext();
        seen++) {
      Spool.Entry entry = from.next();
      List<Address> nodes = takers.apply(entry);
      if (!nodes.isEmpty()) {
        batch.add(new Parcel(entry.key(), nodes));
        bytes += (long) Survey.size(entry) * nodes.size();
      }
    }
  }
}
