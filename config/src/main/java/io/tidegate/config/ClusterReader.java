package io.tidegate.config;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads {@code cluster}. */
final class ClusterReader {
  private static final int PORT = 5701;
  private static final int MAX_QUORUM = 1000;
  private static final Address DEFAULT_BIND = new Address(Addresses.LOOPBACK, PORT);

  private ClusterReader() {}

  static @Nullable ClusterConfig read(Value value) {
    if (value.isAbsent()) {
      return null;
    }
    Section section = value.section();
    Reading reading = value.reading();
    Address bind =
        section
            .get("bind")
            .as(text -> oneInterface(Addresses.local(text, PORT, reading), text))
            .orElse(DEFAULT_BIND);
    return new ClusterConfig(
        section.get("name").as(Scalars::label).orElse("tidegate"),
        section
            .get("role")
            .as(Scalars.choice(ClusterConfig.Role.class))
            .orElse(ClusterConfig.Role.MEMBER),
        bind,
        section
            .get("advertise")
            .as(text -> oneInterface(Addresses.remote(text, bind.port(), reading), text))
            .orElse(bind),
        members(section.require("members", "list the members, or give a DNS name for them")),
        SecretReader.read(
                section.require(
                    "secret", "give all proxies one long random text, as \"${TIDEGATE_SECRET}\""),
                text -> {})
            .map(Secret::reveal)
            .orElse(""),
        section.get("quorum").as(Scalars.integer(1, MAX_QUORUM)).orElse(1),
        section.get("revision").as(Scalars.integer(0, Integer.MAX_VALUE)).orElse(0));
  }

  private static List<Address> members(Value value) {
    List<Value> items = value.items();
    if (items.isEmpty() && !value.isAbsent()) {
      value.report("has no address; write one, such as " + DEFAULT_BIND);
    }
    List<Address> members = new ArrayList<>();
    for (Value item : items) {
      item.as(text -> tcp(Addresses.remote(text, PORT, value.reading()), text))
          .ifPresent(members::add);
    }
    return List.copyOf(members);
  }

  private static Address tcp(Address address, String text) {
    if (address.isUnix() || address.port() == 0) {
      throw Scalars.not(text, "HOST:PORT, with a port from 1 to 65535");
    }
    return address;
  }

  private static Address oneInterface(Address address, String text) {
    if (Addresses.WILDCARDS.contains(address.host())) {
      throw Scalars.not(text, "the address of one private interface");
    }
    return tcp(address, text);
  }
}
