package io.tidegate.migrator.tune.scale;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/**
 * Turns each epoch's sizing into a rare change. The pool grows as soon as the need has persisted,
 * since the database is at stake. It shrinks only once fewer nodes have been enough for a whole
 * cool-down, and then to the most that any epoch of it needed. One thread owns it.
 */
public final class Damper {
  private final Deque<Sizing> tooFew = new ArrayDeque<>();

  /** The epochs of the cool-down that no later one has outdone, so the first needs the most. */
  private final Deque<Dated> peaks = new ArrayDeque<>();

  private Duration calmSince = Duration.ZERO;
  private int calmEpochs;

  private record Dated(Sizing sizing, Duration time) {}

  /** Starts the cool-down again: the pool or its config has changed. */
  public void restart(Duration now) {
    tooFew.clear();
    peaks.clear();
    calmSince = now;
    calmEpochs = 0;
  }

  /** The size to change to now, if any. */
  public Optional<Sizing> observe(
      Sizing sizing, int current, int persistence, Duration cooldown, Duration now) {
    if (sizing.nodes() > current) {
      tooFew.add(sizing);
    } else {
      tooFew.clear();
    }
    while (tooFew.size() > persistence) {
      tooFew.remove();
    }
    while (!peaks.isEmpty() && peaks.getLast().sizing().nodes() <= sizing.nodes()) {
      peaks.removeLast();
    }
    peaks.add(new Dated(sizing, now));
    peaks.removeIf(peak -> now.minus(peak.time()).compareTo(cooldown) > 0);
    calmEpochs = sizing.nodes() < current ? Math.min(calmEpochs + 1, persistence) : 0;
    if (tooFew.size() == persistence) {
      return Optional.of(sizing);
    }
    Sizing peak = peaks.getFirst().sizing();
    boolean cooled = calmEpochs == persistence && now.minus(calmSince).compareTo(cooldown) >= 0;
    return cooled && peak.nodes() < current ? Optional.of(peak) : Optional.empty();
  }
}
