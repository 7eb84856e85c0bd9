package io.tidegate.proxy.route;

import static java.util.Objects.requireNonNull;

import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A lookup with keys that may still be at their sources. Those that miss at their new nodes are
 * asked of the sources in one round, and the hits are settled. A miss there too is checked at the
 * new nodes once more, since a write may have moved the key in between.
 */
final class DrainingRead extends Lookup {
  private final Epoch epoch;
  private final Route inner;
  private final Lookup lookup;
  private final @Nullable Node[] sources;
  private final List<Integer> missed = new ArrayList<>();

  DrainingRead(Epoch epoch, Route inner, Lookup lookup, @Nullable Node[] sources) {
    super(lookup.keys(), lookup);
    this.epoch = epoch;
    this.inner = inner;
    this.lookup = lookup;
    this.sources = sources;
  }

  @Override
  protected void answered(int index, @Nullable Item item) {
    if (item == null && sources[index] != null) {
      missed.add(index);
    } else {
      lookup.answer(index, item);
    }
  }

  @Override
  protected void failed(int index) {
    lookup.fail(index);
  }

  @Override
  protected void done() {
    epoch.site.tally().add(PoolCount.FALLBACKS, missed.size());
    Lookup round =
        new Lookup(missed.stream().map(this::key).toArray(byte[][]::new), wantsCas()) {
          @Override
          protected void answered(int ask, @Nullable Item item) {
            atSource(missed.get(ask), item);
          }
        };
    for (int ask = 0; ask < missed.size(); ask++) {
      requireNonNull(sources[missed.get(ask)]).get(round, ask);
    }
  }

  private void atSource(int index, @Nullable Item item) {
    if (item == null) {
      readAgain(index, null);
      return;
    }
    if (!epoch.mayCopy()) {
      lookup.answer(index, item);
      return;
    }
    byte[] key = key(index);
    Node source = requireNonNull(sources[index]);
    Node home = epoch.site.node(epoch.view.after(key).get(0));
    if (wantsCas()) {
      // The source's token would fail at the new home.
      Settle.run(epoch, key, source, home, () -> readAgain(index, item));
    } else {
      Settle.run(epoch, key, source, home, () -> {});
      lookup.answer(index, item);
    }
  }

  private void readAgain(int index, @Nullable Item otherwise) {
    inner.read(
        new Lookup(new byte[][] {key(index)}, wantsCas()) {
          @Override
          protected void answered(int only, @Nullable Item item) {
            lookup.answer(index, item == null ? otherwise : item);
          }
        });
  }
}
