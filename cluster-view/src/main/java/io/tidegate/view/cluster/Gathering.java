package io.tidegate.view.cluster;

import com.google.common.hash.BloomFilter;
import io.tidegate.view.Journal;
import io.tidegate.view.Notes;
import org.jspecify.annotations.Nullable;

/** Adds up many proxies' notes in place, and within the bounds that one proxy's have. */
final class Gathering {
  private final Journal missed = new Journal();
  private @Nullable BloomFilter<byte[]> written;

  void add(Notes notes) {
    notes.unknown().forEach(missed::missedAll);
    notes.missed().forEach((node, keys) -> keys.forEach(key -> missed.missed(node, key)));
    BloomFilter<byte[]> filter = notes.written();
    if (filter != null && written == null) {
      written = filter.copy();
    } else if (filter != null && written != null && written.isCompatible(filter)) {
      // Another version's filter may have another shape. Leaving it out costs only misses.
      written.putAll(filter);
    }
    if (!notes.listed().isEmpty()) {
      written = written == null ? Journal.filter() : written;
      notes.listed().forEach(written::put);
    }
  }

  Notes result() {
    Notes all = missed.drain();
    return new Notes(written, all.missed(), all.unknown());
  }
}
