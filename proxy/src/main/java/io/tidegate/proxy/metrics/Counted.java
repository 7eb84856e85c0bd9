package io.tidegate.proxy.metrics;

/** A counter of a {@link Tally}. Its metric is named after it, so its name can never change. */
public interface Counted {
  String name();

  String description();
}
