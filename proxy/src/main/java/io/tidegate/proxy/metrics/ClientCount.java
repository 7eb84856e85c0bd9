package io.tidegate.proxy.metrics;

/** What is counted of clients. */
public enum ClientCount implements Counted {
  ACCEPTED("Client connections accepted"),
  REJECTED("Client connections refused at limits.max_connections"),
  EVICTED("Client connections closed to stay within limits.total_buffer"),
  READ_BYTES("Bytes received from clients"),
  WRITTEN_BYTES("Bytes sent to clients");

  private final String description;

  ClientCount(String description) {
    this.description = description;
  }

  public static Tally<ClientCount> tally() {
    return new Tally<>(ClientCount.class, 0);
  }

  @Override
  public String description() {
    return description;
  }
}
