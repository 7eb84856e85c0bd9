package io.tidegate.view.cluster;

/**
 * One election. Of two with the same number the earlier ranks higher, so that a newcomer that
 * founded a cluster of its own gives way to the one that was there.
 */
record Term(long number, long beganAt) implements Comparable<Term> {
  static final Term NONE = new Term(0, 0);

  @Override
  public int compareTo(Term other) {
    return number != other.number
        ? Long.compare(number, other.number)
        : Long.compare(other.beganAt, beganAt);
  }

  boolean isAfter(Term other) {
    return compareTo(other) > 0;
  }
}
