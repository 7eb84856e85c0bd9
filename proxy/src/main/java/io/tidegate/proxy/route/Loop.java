package io.tidegate.proxy.route;

/** The event loop's clock. */
public interface Loop {
  /** Nanoseconds since some fixed moment, as of the event being handled. */
  long now();

  long unixSeconds();

  /** Runs the task on this loop after the delay, unless the returned action cancels it first. */
  Runnable after(long nanos, Runnable task);
}
