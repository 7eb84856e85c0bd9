package io.tidegate.config;

/**
 * Where a socket listens or connects: a host and port, or a Unix socket.
 *
 * @param host a name, an IP address without brackets, or the path of a Unix socket
 * @param port the TCP port, or -1 for a Unix socket
 */
public record Address(String host, int port) {
  private static final int UNIX = -1;

  public static Address unix(String path) {
    return new Address(path, UNIX);
  }

  /**
   * Reads {@code host}, {@code host:port}, {@code [ipv6]:port} or {@code unix:PATH}.
   *
   * @throws IllegalArgumentException with the cause and the remedy
   */
  public static Address parse(String text, int defaultPort) {
    return Addresses.parse(text, defaultPort);
  }

  public boolean isUnix() {
    return port == UNIX;
  }

  /** Whether it is {@code localhost} or a loopback IP address. No name is resolved. */
  public boolean isLoopback() {
    return Addresses.isLoopback(this);
  }

  /** The address as a config file spells it. */
  @Override
  public String toString() {
    if (isUnix()) {
      return "unix:" + host;
    }
    return (host.indexOf(':') < 0 ? host : "[" + host + "]") + ":" + port;
  }
}
