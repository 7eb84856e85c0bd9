package io.tidegate.proxy.discovery;

import com.google.common.base.Splitter;
import io.tidegate.config.Address;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Parses the answer to {@code config get cluster}:
 *
 * <pre>
 * CONFIG cluster 0 LENGTH
 * VERSION
 * HOST|IP|PORT HOST|IP|PORT ...
 *
 * END
 * </pre>
 *
 * <p>One bad entry spoils the answer, since leaving it out would retire a node. The version is not
 * used: it starts over when a cluster is rebuilt, and the debounce already rides out an old answer.
 */
final class EndpointReply {
  static final String COMMAND = "config get cluster";
  static final int MAX_LINES = 8;

  private EndpointReply() {}

  /** The nodes, in the order of their names; ElastiCache numbers them as it adds them. */
  static List<Address> parse(List<String> reply) throws ProtocolException {
    List<String> lines = reply.stream().map(String::strip).filter(l -> !l.isEmpty()).toList();
    if (lines.isEmpty() || !lines.get(0).startsWith("CONFIG cluster ")) {
      throw new ProtocolException("it has no cluster config; name the configuration endpoint");
    }
    if (lines.size() < 3
        || lines.size() > 4
        || !lines.get(1).matches("\\d{1,19}")
        || !lines.get(lines.size() - 1).equals("END")) {
      throw new ProtocolException("its cluster config is malformed");
    }
    List<Address> nodes = new ArrayList<>();
    for (String entry :
        Splitter.on(' ').omitEmptyStrings().split(lines.size() == 4 ? lines.get(2) : "")) {
      nodes.add(node(entry));
    }
    return nodes.stream()
        .distinct()
        .sorted(Comparator.comparing(Address::host).thenComparingInt(Address::port))
        .toList();
  }

  /** The name outlasts the IP address, and is what a certificate has. */
  private static Address node(String entry) throws ProtocolException {
    List<String> parts = Splitter.on('|').splitToList(entry);
    if (parts.size() == 3 && parts.get(2).matches("[1-9]\\d{0,4}")) {
      String host = parts.get(0).isEmpty() ? parts.get(1) : parts.get(0);
      try {
        Address node =
            Address.parse((host.contains(":") ? "[" + host + "]" : host) + ":" + parts.get(2), 0);
        if (!node.isUnix()) {
          return node;
        }
      } catch (IllegalArgumentException e) {
        throw malformed(entry);
      }
    }
    throw malformed(entry);
  }

  private static ProtocolException malformed(String entry) {
    String shown = entry.substring(0, Math.min(entry.length(), 80)).replaceAll("[^ -~]", "?");
    return new ProtocolException("it lists \"" + shown + "\", which is not HOST|IP|PORT");
  }
}
