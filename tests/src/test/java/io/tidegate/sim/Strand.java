package io.tidegate.sim;

import java.util.ArrayDeque;

/** A thread of a process. It can be paused, and then catches up, or killed. */
final class Strand {
  private final Events events;
  private final ArrayDeque<Runnable> backlog = new ArrayDeque<>();
  private long pausedUntil;
  private boolean dead;

  Strand(Events events) {
    this.events = events;
  }

  void run(Runnable task) {
    if (dead) {
      return;
    }
    if (isPaused() || !backlog.isEmpty()) {
      backlog.add(task);
    } else {
      task.run();
    }
  }

  void after(long nanos, Runnable task) {
    events.after(nanos, () -> run(task));
  }

  void pause(long nanos) {
    pausedUntil = Math.max(pausedUntil, events.now() + nanos);
    events.after(nanos, this::catchUp);
  }

  void kill() {
    dead = true;
    backlog.clear();
  }

  boolean isPaused() {
    return events.now() < pausedUntil;
  }

  boolean isDead() {
    return dead;
  }

  private void catchUp() {
    while (!isPaused() && !backlog.isEmpty()) {
      backlog.remove().run();
    }
  }
}
