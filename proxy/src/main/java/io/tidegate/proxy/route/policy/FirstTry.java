package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A lookup's keys at a first pool. Those that it leaves open go on together, as a second lookup.
 */
final class FirstTry extends Lookup {
  private final Lookup whole;
  private final boolean retriesMisses;
  private final Consumer<Lookup> second;
  private final Finder finder;
  private final List<Integer> open = new ArrayList<>();

  /** Takes what the second lookup finds, and must see the key answered. */
  interface Finder {
    void found(Lookup whole, int index, Item item);
  }

  FirstTry(Lookup whole, boolean retriesMisses, Consumer<Lookup> second, Finder finder) {
    super(whole.keys(), whole);
    this.whole = whole;
    this.retriesMisses = retriesMisses;
    this.second = second;
    this.finder = finder;
  }

  @Override
  protected void answered(int index, @Nullable Item item) {
    if (item == null && retriesMisses) {
      open.add(index);
    } else {
      whole.answer(index, item);
    }
  }

  @Override
  protected void failed(int index) {
    open.add(index);
  }

  @Override
  protected void done() {
    if (!open.isEmpty()) {
      second.accept(new SecondTry());
    }
  }

  private final class SecondTry extends Lookup {
    SecondTry() {
      super(open.stream().map(whole::key).toArray(byte[][]::new), whole);
    }

    @Override
    protected void answered(int index, @Nullable Item item) {
      if (item == null) {
        whole.answer(open.get(index), null);
      } else {
        finder.found(whole, open.get(index), item);
      }
    }

    @Override
    protected void failed(int index) {
      whole.fail(open.get(index));
    }
  }
}
