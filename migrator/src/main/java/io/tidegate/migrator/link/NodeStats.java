package io.tidegate.migrator.link;

import java.util.List;

/**
 * A node's size and abilities.
 *
 * @param time the node's clock, in Unix seconds
 * @param uptime in seconds
 * @param canCopy whether it has the meta commands and CAS that claims need
 * @param freePages the pages that no slab class has yet
 * @param classes every slab class, used or not, smallest first; at least one
 */
public record NodeStats(
    long time, long uptime, long items, boolean canCopy, long freePages, List<SlabClass> classes) {
  public static final int PAGE_BYTES = 1 << 20;

  /** The pages that are cut into chunks of one size. */
  public record SlabClass(int chunkSize, long pages) {
    public int chunksPerPage() {
      return Math.max(1, PAGE_BYTES / chunkSize);
    }
  }

  /** The index of the class that holds items of this size. The last also chains larger ones. */
  public int classOf(int size) {
    int index = 0;
    while (index < classes.size() - 1 && classes.get(index).chunkSize() < size) {
      index++;
    }
    return index;
  }

  /** The memory that an item of this size takes. */
  public long footprint(int size) {
    long chunk = classes.get(classOf(size)).chunkSize();
    return (size + chunk - 1) / chunk * chunk;
  }

  /** The memory for items, used or not. */
  public long capacityBytes() {
    return (freePages + classes.stream().mapToLong(SlabClass::pages).sum()) * PAGE_BYTES;
  }
}
