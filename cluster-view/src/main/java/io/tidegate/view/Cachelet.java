package io.tidegate.view;

import io.tidegate.config.Address;
import org.jspecify.annotations.Nullable;

/**
 * A slice of the hash space: one of the {@link #SLICES} parts of the slots whose home the placement
 * puts on one node. It keeps its meaning when other nodes come and go.
 */
public record Cachelet(Address origin, int slice) {
  public static final int SLICES = 64;

  public static int sliceOf(int slot) {
    return slot % SLICES;
  }

  /**
   * Where a cachelet lives instead of at its origin.
   *
   * @param lender the node it returns to when its lease ends; null if it has moved for good
   */
  public record Move(Address to, @Nullable Address lender) {}

  @Override
  public String toString() {
    return origin + "#" + slice;
  }
}
