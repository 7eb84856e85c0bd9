package io.tidegate.sim;

import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One run's clock, randomness and queue of what happens next. */
final class Events {
  static final long MICRO = 1_000;
  static final long MILLI = 1_000_000;
  static final long SECOND = 1_000_000_000;

  private static final long UNIX_START = 1_700_000_000;

  private final SplittableRandom random;
  private final @Nullable Consumer<String> tracer;
  private final PriorityQueue<Event> queue = new PriorityQueue<>();
  private long now;
  private long scheduled;
  private long limit = Long.MAX_VALUE;
  private long stamp;
  private @Nullable Throwable failure;

  private record Event(long time, long order, Runnable task) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return time != other.time ? Long.compare(time, other.time) : Long.compare(order, other.order);
    }
  }

  Events(long seed, @Nullable Consumer<String> tracer) {
    random = new SplittableRandom(seed);
    this.tracer = tracer;
  }

  long now() {
    return now;
  }

  long unixSeconds() {
    return UNIX_START + now / SECOND;
  }

  /** The time, made distinct from every earlier stamp. */
  long stamp() {
    stamp = Math.max(now, stamp + 1);
    return stamp;
  }

  /** Fails the run once it has scheduled this many events. */
  void limit(long events) {
    limit = events;
  }

  void after(long nanos, Runnable task) {
    queue.add(new Event(now + Math.max(0, nanos), scheduled++, task));
    if (scheduled == limit) {
      fail(new AssertionError("a livelock: " + limit + " events in " + now / MILLI + " ms"));
    }
  }

  /**
   * Runs events until the condition holds, and returns false if it did not in time. An event may
   * call this too, which is how a thread blocks.
   */
  boolean await(BooleanSupplier condition, long patience) {
    long deadline = now + patience;
    while (!condition.getAsBoolean()) {
      Event next = queue.peek();
      if (failure != null || next == null || next.time > deadline) {
        now = Math.max(now, deadline);
        return false;
      }
      queue.remove();
      now = Math.max(now, next.time);
      try {
        next.task.run();
      } catch (RuntimeException | AssertionError e) {
        fail(e);
      }
    }
    return true;
  }

  void sleep(long nanos) {
    await(() -> false, nanos);
  }

  /** Ends the run. Thrown instead, it could be swallowed by whatever is blocked below. */
  void fail(Throwable cause) {
    failure = failure == null ? cause : failure;
  }

  @Nullable Throwable failure() {
    return failure;
  }

  void trace(Object who, Supplier<String> what) {
    if (tracer != null) {
      String text = what.get().strip().replace("\r\n", " | ");
      tracer.accept(String.format(Locale.ROOT, "%10.3f %-8s %s", now / 1e6, who, text));
    }
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  /** Both ends are included. */
  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  /** A time that is as likely to be of one magnitude as of another. */
  long span(long least, long most) {
    return (long) (least * StrictMath.pow((double) most / least, random.nextDouble()));
  }

  long upTo(long nanos) {
    return random.nextLong(nanos);
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
