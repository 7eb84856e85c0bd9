package io.tidegate.config;

import java.util.ArrayList;
import java.util.List;

/** Reads {@code dns}. */
final class DnsReader {
  private static final int DNS_PORT = 53;

  private DnsReader() {}

  static DnsConfig read(Value value) {
    Section section = value.section();
    List<Address> servers = new ArrayList<>();
    for (Value item : section.get("servers").items()) {
      item.as(text -> nameServer(text, value.reading())).ifPresent(servers::add);
    }
    return new DnsConfig(
        List.copyOf(servers),
        section.get("refresh").as(Scalars.period(10)).orElse(DnsConfig.DEFAULT.refresh()));
  }

  private static Address nameServer(String text, Reading reading) {
    Address address = Addresses.remote(text, DNS_PORT, reading);
    if (!Addresses.isIp(address)) {
      throw Scalars.not(text, "the name server's IP address");
    }
    return address;
  }
}
