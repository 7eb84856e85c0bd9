package io.tidegate.view.cluster;

/** Orders a pool's entries: by the term of the leader that wrote them, then by its count. */
record Stamp(Term term, long serial) {
  static final Stamp NONE = new Stamp(Term.NONE, 0);

  boolean isAfter(Stamp other) {
    return term.equals(other.term) ? serial > other.serial : term.isAfter(other.term);
  }
}
