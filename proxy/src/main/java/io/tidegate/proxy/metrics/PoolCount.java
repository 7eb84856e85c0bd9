package io.tidegate.proxy.metrics;

import io.tidegate.proxy.protocol.Verb;

/** What is counted for each pool. Its latencies are by {@link Verb}, and then for held writes. */
public enum PoolCount implements Counted {
  HITS("Keys that reads found"),
  MISSES("Keys that reads did not find"),
  ERRORS("Writes answered with an error"),
  BUNDLED_REQUESTS("Multi-gets planned over replicas"),
  BUNDLED_TRANSACTIONS("Nodes asked by those multi-gets, over all rounds"),
  SECOND_ROUNDS("Further rounds, after a miss at a copy or a failure"),
  REFILLS("Copies filled"),
  FALLBACKS("Keys looked for at their old home"),
  SETTLES("Keys that requests moved to their new home"),
  GUTTERED("Keys sent on to a failover target"),
  RATE_LIMITED("Keys refused by a rate limit"),
  SHED("Shadow commands and copies between pools that were dropped");

  /** The index of the histogram of how long mutations waited for a view. */
  public static final int HELD = Verb.values().length;

  private final String description;

  PoolCount(String description) {
    this.description = description;
  }

  public static Tally<PoolCount> tally() {
    return new Tally<>(PoolCount.class, HELD + 1);
  }

  @SuppressWarnings("EnumOrdinal")
  public static Histogram latency(Tally<PoolCount> tally, Verb verb) {
    return tally.latency(verb.ordinal());
  }

  @Override
  public String description() {
    return description;
  }
}
