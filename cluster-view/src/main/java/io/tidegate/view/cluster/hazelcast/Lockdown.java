package io.tidegate.view.cluster.hazelcast;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.client.config.ClientConnectionStrategyConfig;
import com.hazelcast.cluster.Address;
import com.hazelcast.config.ClassFilter;
import com.hazelcast.config.Config;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.SerializationConfig;
import com.hazelcast.instance.EndpointQualifier;
import com.hazelcast.spi.MemberAddressProvider;
import com.hazelcast.spi.discovery.DiscoveryNode;
import com.hazelcast.spi.discovery.SimpleDiscoveryNode;
import com.hazelcast.spi.discovery.integration.DiscoveryService;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Stream;

/**
 * The one place that configures Hazelcast. Its defaults probe cloud metadata addresses, multicast,
 * phone home, bind every interface and deserialize any class; all of that is off here. Configs are
 * built from nothing, so no file on the class path and no environment variable has a say.
 */
final class Lockdown {
  static final String EXECUTOR = "tidegate";

  private static final int INBOX = 65_536;

  /** Held here, since the logging framework forgets the level of a logger that nobody holds. */
  private static final Logger HAZELCAST_LOG = Logger.getLogger("com.hazelcast");

  private static final Map<String, String> COMMON =
      Map.of(
          "hazelcast.phone.home.enabled", "false",
          "hazelcast.socket.bind.any", "false",
          "hazelcast.socket.server.bind.any", "false",
          "hazelcast.socket.client.bind.any", "false",
          "hazelcast.shutdownhook.enabled", "false",
          "hazelcast.diagnostics.enabled", "false",
          "hazelcast.jmx", "false",
          "hazelcast.logging.type", "jdk",
          // Only through the list of members: see Members.
          "hazelcast.discovery.enabled", "true");

  /**
   * Leases do not depend on these; they only decide how soon a lost member can be back. The claim's
   * timeout is also how often it is tried, at first within milliseconds. Its last try must come
   * after the others have given up the old master too, which can be two heartbeats later.
   */
  private static final Map<String, String> MEMBER_TIMES =
      Map.of(
          "hazelcast.heartbeat.interval.seconds", "1",
          "hazelcast.max.no.heartbeat.seconds", "8",
          "hazelcast.mastership.claim.timeout.seconds", "20",
          "hazelcast.merge.first.run.delay.seconds", "1",
          "hazelcast.merge.next.run.delay.seconds", "1",
          "hazelcast.member.list.publish.interval.seconds", "2",
          "hazelcast.wait.seconds.before.join", "1",
          "hazelcast.max.join.seconds", "60",
          "hazelcast.socket.connect.timeout.seconds", "2",
          "hazelcast.graceful.shutdown.max.wait", "2");

  /** It carries a few small messages a second, and must leave the cores to the data plane. */
  private static final Map<String, String> MEMBER_SIZES =
      Map.of(
          "hazelcast.partition.count", "1",
          "hazelcast.io.thread.count", "1",
          "hazelcast.operation.thread.count", "1",
          "hazelcast.operation.generic.thread.count", "2",
          "hazelcast.operation.response.thread.count", "1",
          "hazelcast.event.thread.count", "1",
          "hazelcast.clientengine.thread.count", "2",
          "hazelcast.event.queue.capacity", "" + INBOX,
          "hazelcast.slow.operation.detector.enabled", "false",
          "hazelcast.health.monitoring.level", "OFF");

  private static final Map<String, String> CLIENT =
      Map.of(
          "hazelcast.client.heartbeat.interval", "1000",
          "hazelcast.client.heartbeat.timeout", "8000",
          "hazelcast.client.invocation.timeout.seconds", "5",
          "hazelcast.client.event.thread.count", "1",
          "hazelcast.client.event.queue.capacity", "" + INBOX,
          "hazelcast.client.response.thread.count", "1",
          "hazelcast.client.io.input.thread.count", "1",
          "hazelcast.client.io.output.thread.count", "1",
          "hazelcast.discovery.public.ip.enabled", "false");

  private Lockdown() {}

  @SuppressWarnings("removal") // For as long as Hazelcast has this REST API, it is turned off.
  static Config member(
      String name,
      InetSocketAddress bind,
      InetSocketAddress advertise,
      Supplier<List<InetSocketAddress>> members,
      Consumer<Delivery> inbox) {
    isolate();
    // Nothing is stored in partitions. But when a split heals, the side with fewer members that
    // could hold some is the one to join anew. Between lite members that would be either side.
    Config config = new Config().setClusterName(name);
    Stream.of(COMMON, MEMBER_TIMES, MEMBER_SIZES).forEach(all -> all.forEach(config::setProperty));
    // Hazelcast would connect from the advertised address, which behind NAT is not this machine's.
    config.setProperty(
        "hazelcast.socket.client.bind", "" + bind.getAddress().equals(advertise.getAddress()));
    NetworkConfig network = config.getNetworkConfig();
    network.setPort(bind.getPort()).setPortAutoIncrement(false).setReuseAddress(true);
    network
        .getMemberAddressProviderConfig()
        .setEnabled(true)
        .setImplementation(new Own(bind, advertise));
    network.getRestApiConfig().setEnabled(false).disableAllGroups();
    network.getMemcacheProtocolConfig().setEnabled(false);
    JoinConfig join = network.getJoin();
    join.getAutoDetectionConfig().setEnabled(false);
    join.getMulticastConfig().setEnabled(false);
    join.getTcpIpConfig().setEnabled(false);
    join.getDiscoveryConfig().setDiscoveryServiceProvider(settings -> new Members(members));
    config.getJetConfig().setEnabled(false).setResourceUploadEnabled(false);
    config.getNamespacesConfig().setEnabled(false);
    config
        .getManagementCenterConfig()
        .setScriptingEnabled(false)
        .setConsoleEnabled(false)
        .setDataAccessEnabled(false);
    config.getMetricsConfig().setEnabled(false);
    config
        .getExecutorConfig(EXECUTOR)
        .setPoolSize(1)
        .setQueueCapacity(INBOX)
        .setStatisticsEnabled(false);
    restrict(config.getSerializationConfig(), inbox);
    return config;
  }

  static ClientConfig client(
      String name, Supplier<List<InetSocketAddress>> members, Consumer<Delivery> inbox) {
    isolate();
    ClientConfig config = new ClientConfig().setClusterName(name);
    Stream.of(COMMON, CLIENT).forEach(all -> all.forEach(config::setProperty));
    config.getNetworkConfig().getAutoDetectionConfig().setEnabled(false);
    config
        .getNetworkConfig()
        .setConnectionTimeout(2000)
        .getDiscoveryConfig()
        .setDiscoveryServiceProvider(settings -> new Members(members));
    config
        .getConnectionStrategyConfig()
        .setReconnectMode(ClientConnectionStrategyConfig.ReconnectMode.ASYNC)
        .getConnectionRetryConfig()
        .setInitialBackoffMillis(100)
        .setMaxBackoffMillis(1000)
        .setJitter(0.2);
    config.getMetricsConfig().setEnabled(false);
    restrict(config.getSerializationConfig(), inbox);
    return config;
  }

  private static void restrict(SerializationConfig serialization, Consumer<Delivery> inbox) {
    // An empty allow list would allow everything, so it names a class that cannot exist.
    serialization.setJavaSerializationFilterConfig(
        new JavaSerializationFilterConfig()
            .setDefaultsDisabled(true)
            .setWhitelist(new ClassFilter().addClasses("-")));
    serialization
        .getCompactSerializationConfig()
        .setZeroConfigFilter(
            new JavaSerializationFilterConfig()
                .setDefaultsDisabled(true)
                .setWhitelist(new ClassFilter().addClasses("-")));
    Serializers.addTo(serialization);
    serialization.addDataSerializableFactory(Delivery.FACTORY, type -> new Delivery(inbox));
  }

  /** Hazelcast reads many system properties wherever its config is silent, and some regardless. */
  private static void isolate() {
    for (String key : System.getProperties().stringPropertyNames()) {
      if (key.startsWith("hazelcast.") || key.startsWith("hz.")) {
        System.clearProperty(key);
        System.getLogger(Lockdown.class.getName())
            .log(System.Logger.Level.WARNING, "ignoring the system property {0}", key);
      }
    }
    if (HAZELCAST_LOG.getLevel() == null) {
      HAZELCAST_LOG.setLevel(Level.SEVERE);
    }
  }

  /** Exactly the configured addresses, where Hazelcast would pick among the interfaces. */
  private record Own(InetSocketAddress bind, InetSocketAddress advertise)
      implements MemberAddressProvider {
    @Override
    public InetSocketAddress getBindAddress() {
      return bind;
    }

    @Override
    public InetSocketAddress getBindAddress(EndpointQualifier qualifier) {
      return bind;
    }

    @Override
    public InetSocketAddress getPublicAddress() {
      return advertise;
    }

    @Override
    public InetSocketAddress getPublicAddress(EndpointQualifier qualifier) {
      return advertise;
    }
  }

  /** Replaces Hazelcast's own discovery, so none of its cloud plug-ins is ever consulted. */
  private record Members(Supplier<List<InetSocketAddress>> members) implements DiscoveryService {
    @Override
    public Iterable<DiscoveryNode> discoverNodes() {
      return members.get().stream()
          .<DiscoveryNode>map(
              member -> new SimpleDiscoveryNode(new Address(member.getAddress(), member.getPort())))
          .toList();
    }

    @Override
    public Map<String, String> discoverLocalMetadata() {
      return Map.of();
    }

    @Override
    public void start() {}

    @Override
    public void destroy() {}
  }
}
