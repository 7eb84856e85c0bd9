package io.tidegate.proxy.metrics;

/** What is counted for each node. Its one histogram is of transactions. */
public enum NodeCount implements Counted {
  KEYS("Keys named in commands to the node"),
  CONNECTS("Connections opened to the node"),
  FAILURES("Connections to the node that broke, timed out or could not be made");

  private final String description;

  NodeCount(String description) {
    this.description = description;
  }

  public static Tally<NodeCount> tally() {
    return new Tally<>(NodeCount.class, 1);
  }

  @Override
  public String description() {
    return description;
  }
}
