package io.tidegate.config;

import static io.tidegate.config.Printable.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.util.NetUtil;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and compares addresses, without ever resolving a name. */
final class Addresses {
  static final int MEMCACHED_PORT = 11211;
  static final String LOOPBACK = "127.0.0.1";

  private static final String UNIX = "unix:";
  private static final int MAX_UNIX_PATH = 107;
  private static final int MAX_LENGTH = 300;
  private static final Pattern HOST_AND_PORT =
      Pattern.compile("(?:\\[([^]]+)]|([^:\\[\\]]*))(?::([^:]*))?");
  private static final Pattern NAME = Pattern.compile("(?:\\w[\\w-]{0,62}\\.)*\\w[\\w-]{0,62}\\.?");
  private static final Pattern WEIGHTED = Pattern.compile("([^:]+:\\d+):(\\d+)(?: +\\S+)?");
  static final Set<String> WILDCARDS = Set.of("0.0.0.0", "::");

  private Addresses() {}

  static Address parse(String text, int defaultPort) {
    if (text.startsWith(UNIX) || text.startsWith("/")) {
      return Address.unix(Scalars.label(text.replaceFirst("^unix:(//(?=/))?", "")));
    }
    if (text.contains("@")) {
      throw new IllegalArgumentException("an address can't hold a login; put that under auth");
    }
    if (text.length() > MAX_LENGTH || text.contains("://")) {
      throw malformed(text);
    }
    Matcher weighted = WEIGHTED.matcher(text);
    if (weighted.matches()) {
      throw Scalars.not(
          text,
          "a weight as {address: %s, weight: %s}".formatted(weighted.group(1), weighted.group(2)));
    }
    if (!text.startsWith("[") && NetUtil.isValidIpV6Address(text)) {
      if (text.matches(".*[^:]:\\d{4}")) {
        throw new IllegalArgumentException(
            quote(text) + " may or may not end in a port; write IPv6 as \"[::1]:11211\"");
      }
      return new Address(ipv6(text), defaultPort);
    }
    Matcher parts = HOST_AND_PORT.matcher(text);
    if (!parts.matches()) {
      throw malformed(text);
    }
    String host = parts.group(1) != null ? ipv6(parts.group(1)) : host(parts.group(2), text);
    return new Address(host, parts.group(3) == null ? defaultPort : port(parts.group(3), text));
  }

  /** An address to bind. A port alone is on loopback, and port 0 is any free one. */
  static Address local(String text, int defaultPort, Reading reading) {
    return text.matches("\\d+")
        ? new Address(LOOPBACK, port(text, text))
        : anchored(parse(text, defaultPort), reading);
  }

  /** An address to connect to. */
  static Address remote(String text, int defaultPort, Reading reading) {
    Address address = anchored(parse(text, defaultPort), reading);
    if (address.port() == 0) {
      throw Scalars.not(text, "a port from 1 to 65535");
    }
    return address;
  }

  static boolean isIp(Address address) {
    return !address.isUnix()
        && (NetUtil.isValidIpV4Address(address.host())
            || NetUtil.isValidIpV6Address(address.host()));
  }

  static boolean isLoopback(Address address) {
    String host = canonical(address).host();
    return isIp(canonical(address)) && (host.startsWith("127.") || host.equals("::1"));
  }

  /** One spelling for those that are known to name the same socket. */
  static Address canonical(Address address) {
    return address.host().equals("localhost") ? new Address(LOOPBACK, address.port()) : address;
  }

  /** Whether a socket bound to the first address is sure to get connections to the second. */
  static boolean covers(Address bound, Address other) {
    if (bound.port() == 0 || bound.port() != other.port()) {
      return false;
    }
    Address target = canonical(other);
    return canonical(bound).equals(target)
        || (WILDCARDS.contains(bound.host()) && target.host().equals(LOOPBACK))
        || (bound.host().equals("::") && target.host().equals("::1"));
  }

  private static Address anchored(Address address, Reading reading) {
    if (!address.isUnix()) {
      return address;
    }
    String path = reading.resolve(address.host()).toString();
    if (path.getBytes(UTF_8).length > MAX_UNIX_PATH) {
      throw Scalars.not(path, "a socket path of at most " + MAX_UNIX_PATH + " bytes");
    }
    return Address.unix(path);
  }

  private static String host(String host, String text) {
    if (host.isEmpty() || host.equals("*")) {
      throw Scalars.not(
          text, "a host before the port, such as 127.0.0.1, or 0.0.0.0 to listen everywhere");
    }
    // Resolvers disagree on whether an octet with a leading zero is octal.
    boolean valid =
        host.matches("[\\d.]+")
            ? NetUtil.isValidIpV4Address(host) && !host.matches("(.*\\.)?0\\d.*")
            : NAME.matcher(host).matches();
    if (!valid) {
      throw malformed(text);
    }
    return host.toLowerCase(Locale.ROOT);
  }

  private static String ipv6(String host) {
    byte[] bytes = NetUtil.createByteArrayFromIpAddressString(host);
    if (bytes == null) {
      throw Scalars.not(host, "an IPv6 address between the brackets, as in \"[::1]:11211\"");
    }
    int zone = host.indexOf('%');
    return NetUtil.bytesToIpAddress(bytes) + (zone < 0 ? "" : Scalars.label(host.substring(zone)));
  }

  private static int port(String port, String text) {
    if (!port.matches("\\d{1,5}") || Integer.parseInt(port) > 0xffff) {
      throw Scalars.not(text, "one address, with a port number of at most 65535");
    }
    return Integer.parseInt(port);
  }

  private static IllegalArgumentException malformed(String text) {
    return Scalars.not(text, "one address as HOST:PORT, \"[IPV6]:PORT\" or unix:PATH");
  }
}
