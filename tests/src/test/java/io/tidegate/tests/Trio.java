package io.tidegate.tests;

import io.tidegate.config.Address;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.ProxyProcess;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/** Three members with a quorum of two, whose traffic passes through a {@link Switchboard}. */
final class Trio {
  private final Switchboard network;
  private final IntFunction<String> settings;
  private final List<Address> binds = new ArrayList<>();
  private final List<Address> fronts = new ArrayList<>();
  private final List<ProxyProcess> proxies = new ArrayList<>();

  /**
   * Starts them, and does not wait. The tier closes them.
   *
   * @param settings a member's config without its {@code cluster} block, asked for at every save
   */
  Trio(Tier tier, IntFunction<String> settings, String javaOptions) throws IOException {
    this.settings = settings;
    network = tier.own(new Switchboard());
    for (int member = 0; member < 3; member++) {
      binds.add(new Address("127.0.0." + (11 + member), FreePorts.next()));
      fronts.add(network.front(binds.get(member)));
    }
    for (int member = 0; member < 3; member++) {
      proxies.add(Proxies.launch(tier, yaml(member), javaOptions));
    }
  }

  /** In the order of their cluster addresses. */
  List<ProxyProcess> proxies() {
    return List.copyOf(proxies);
  }

  /** The member's whole config, with the settings as they are now. */
  String yaml(ProxyProcess proxy) {
    return yaml(proxies.indexOf(proxy));
  }

  private String yaml(int member) {
    return settings.apply(member)
        + "cluster: {bind: \"%s\", advertise: \"%s\", members: %s, secret: tide, quorum: 2}\n"
            .formatted(binds.get(member), fronts.get(member), ConfigFile.list(fronts));
  }

  void save(ProxyProcess proxy) {
    proxy.save(yaml(proxy));
  }

  void cutOff(ProxyProcess proxy) {
    network.cutOff(bind(proxy));
  }

  /** Cuts the member off just after it has sent this text so many times. */
  void cutOffAfter(ProxyProcess proxy, String text, int times) {
    network.cutOffAfter(bind(proxy), text, times);
  }

  boolean isCutOff(ProxyProcess proxy) {
    return network.isCutOff(bind(proxy));
  }

  void heal() {
    network.heal();
  }

  private Address bind(ProxyProcess proxy) {
    return binds.get(proxies.indexOf(proxy));
  }
}
