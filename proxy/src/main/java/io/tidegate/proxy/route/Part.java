package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Some of a lookup's keys, whose answers go to that lookup. */
public final class Part extends Lookup {
  private final Lookup whole;
  private final List<Integer> indices;

  public Part(Lookup whole, List<Integer> indices) {
    super(indices.stream().map(whole::key).toArray(byte[][]::new), whole);
    this.whole = whole;
    this.indices = indices;
  }

  @Override
  protected void answered(int index, @Nullable Item item) {
    whole.answer(indices.get(index), item);
  }

  @Override
  protected void failed(int index) {
    whole.fail(indices.get(index));
  }
}
