package io.tidegate.proxy.route;

import static java.util.Objects.requireNonNull;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Spreads the reads of hot keys over their copies, and passes every other key on untouched. A miss
 * at a copy is retried as any other read, and the copy is then refilled under a claim. A mutation
 * deletes the extra copies before it is acknowledged.
 */
final class HotRoute implements Route {
  private static final int BUCKETS = 2048;

  private final Epoch epoch;
  private final Route inner;

  /** Open addressing: every request looks here, and a map would need its key wrapped. */
  private final @Nullable HotKey[] table;

  HotRoute(Epoch epoch, Route inner) {
    this.epoch = epoch;
    this.inner = inner;
    Layout layout = epoch.serving.layout();
    table = new HotKey[Math.max(BUCKETS, 4 * Integer.highestOneBit(layout.hotKeys().size()))];
    for (String name : layout.hotKeys().keySet()) {
      byte[] key = Overrides.key(name);
      if (!epoch.serving.of(layout.slot(key)).isEmpty()) {
        table[bucket(key)] = new HotKey(epoch, key);
      }
    }
  }

  @Override
  public void read(Lookup lookup) {
    // Only the home's CAS token is of use, and a limited multi-get is planned as a whole.
    int first = lookup.wantsCas() || lookup.enough() < lookup.size() ? lookup.size() : 0;
    while (first < lookup.size() && spread(lookup.key(first)) == null) {
      first++;
    }
    if (first == lookup.size()) {
      inner.read(lookup);
    } else if (lookup.size() == 1) {
      HotKey hot = requireNonNull(spread(lookup.key(0)));
      new Read(lookup, 0, hot).at(hot.nextReader());
    } else {
      split(lookup);
    }
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    HotKey hot = table[bucket(request.key())];
    if (hot != null && request.mutates()) {
      new Write(epoch, request, replier, hot.home())
          .withCopies(hot.replicas.subList(1, hot.replicas.size()))
          .withOthers(hot.extras)
          .amongClaims(hot.failedOver)
          .start();
    } else if (hot != null && request.suitsCopy() && hot.isSpread()) {
      inspect(hot, hot.nextReader(), request, replier);
    } else {
      inner.run(request, replier);
    }
  }

  private void split(Lookup lookup) {
    List<Integer> cold = new ArrayList<>(lookup.size());
    List<Read> reads = new ArrayList<>();
    for (int i = 0; i < lookup.size(); i++) {
      HotKey hot = spread(lookup.key(i));
      if (hot == null) {
        cold.add(i);
      } else {
        reads.add(new Read(lookup, i, hot));
      }
    }
    if (!cold.isEmpty()) {
      inner.read(new Part(lookup, cold));
    }
    reads.forEach(read -> read.at(read.hot.nextContactedReader()));
  }

  /** Runs a meta read that any copy can answer. */
  private void inspect(HotKey hot, Node reader, Request request, Consumer<Reply> replier) {
    if (reader.equals(hot.home())) {
      inner.run(request, replier);
      return;
    }
    reader.send(
        request,
        atCopy -> {
          if (atCopy.isOk()) {
            replier.accept(atCopy);
            return;
          }
          inner.run(
              request,
              atHome -> {
                if (atHome.isOk() && atCopy.isMiss() && !atCopy.isClaim()) {
                  Refill.onDemand(epoch, hot.key, hot.home(), reader);
                }
                replier.accept(atHome);
              });
        });
  }

  private @Nullable HotKey spread(byte[] key) {
    HotKey hot = table[bucket(key)];
    return hot != null && hot.isSpread() ? hot : null;
  }

  /** Where the key is, or else a free place for it. */
  private int bucket(byte[] key) {
    int mask = table.length - 1;
    int at = ((Arrays.hashCode(key) * 0x9E3779B9) >>> 16) & mask;
    for (HotKey hot = table[at]; hot != null && !Arrays.equals(hot.key, key); hot = table[at]) {
      at = (at + 1) & mask;
    }
    return at;
  }

  /**
   * One key of a lookup. It is asked of a copy, or else of the inner route, whose word is final.
   */
  private final class Read extends Lookup {
    private final Lookup whole;
    private final int index;
    private final HotKey hot;
    private @Nullable Node copy;
    private @Nullable Node emptyCopy;

    Read(Lookup whole, int index, HotKey hot) {
      super(whole.size() == 1 ? whole.keys() : new byte[][] {hot.key}, false);
      this.whole = whole;
      this.index = index;
      this.hot = hot;
    }

    void at(Node reader) {
      if (reader.equals(hot.home())) {
        inner.read(this);
      } else {
        copy = reader;
        reader.get(this, 0);
      }
    }

    @Override
    protected void answered(int only, @Nullable Item item) {
      if (item == null && copy != null) {
        retry(copy);
        return;
      }
      if (item != null && emptyCopy != null) {
        Refill.onDemand(epoch, hot.key, hot.home(), emptyCopy);
      }
      whole.answer(index, item);
    }

    @Override
    protected void failed(int only) {
      if (copy == null) {
        whole.fail(index);
      } else {
        retry(null);
      }
    }

    private void retry(@Nullable Node toRefill) {
      Read again = new Read(whole, index, hot);
      again.emptyCopy = toRefill;
      inner.read(again);
    }
  }
}
