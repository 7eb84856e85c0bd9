package io.tidegate.migrator.select;

/** Items in order, hottest first. */
public interface Ranking {
  long size();

  /** The heat of the item at this rank, counted from 0. It never rises with the rank. */
  int heat(long rank);
}
