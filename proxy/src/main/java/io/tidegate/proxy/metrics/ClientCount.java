package io.tidegate.proxy.metrics;

/** What is counted of clients. */
public enum ClientCount implements Counted {
  ACCEPTED("Client connections accepted"),
  REJECTED("Client connections refused for there being too many"),
  EVICTED("Client connections closed to stay within limits.total_buffer"),
  FAILED_HANDSHAKES("TLS handshakes of clients that failed"),
  FAILED_LOGINS("Logins of clients with a wrong user or password"),
  TIMED_OUT("Client connections closed for taking too long to shake hands and log in"),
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
