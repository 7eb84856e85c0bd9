package io.tidegate.view.cluster;

/**
 * All that a cluster agrees on about one pool.
 *
 * @param stamp {@link Stamp#NONE} for what a proxy has from its own files
 * @param view in its JSON form
 * @param digests names the view's digests, which travel apart; or {@link #NEVER} or {@link #ALWAYS}
 */
record Entry(Stamp stamp, long epoch, String view, long digests, Target target) {
  static final long NEVER = 0;
  static final long ALWAYS = -1;

  Entry stamped(Stamp next) {
    return new Entry(next, epoch, view, digests, target);
  }

  Entry heading(Target next) {
    return new Entry(stamp, epoch, view, digests, next);
  }
}
