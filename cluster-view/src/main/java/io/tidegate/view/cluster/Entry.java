package io.tidegate.view.cluster;

import io.tidegate.view.Fallback;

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

  /** What reads go by for as long as the digests are not at hand. */
  Fallback fallback() {
    return digests == NEVER ? Fallback.NEVER : Fallback.ALWAYS;
  }

  Entry stamped(Stamp next) {
    return new Entry(next, epoch, view, digests, target);
  }

  Entry heading(Target next) {
    return new Entry(stamp, epoch, view, digests, next);
  }
}
