package io.tidegate.view.cluster.hazelcast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.client.config.ClientConfig;
import com.hazelcast.cluster.ClusterState;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.SerializationConfig;
import com.hazelcast.internal.serialization.Data;
import com.hazelcast.internal.serialization.SerializationService;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;
import com.hazelcast.spi.exception.RetryableHazelcastException;
import com.hazelcast.spi.exception.TargetNotMemberException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Looks at the configs only: nothing here starts Hazelcast. */
class LockdownTest {
  private static final InetSocketAddress BIND = new InetSocketAddress("127.0.0.1", 5701);

  private final List<Delivery> inbox = new ArrayList<>();
  private final Config member = Lockdown.member("prod", BIND, BIND, List::of, inbox::add);
  private final ClientConfig client = Lockdown.client("prod", List::of, inbox::add);

  @Test
  void nothingLooksForMembersButTheList() {
    JoinConfig join = member.getNetworkConfig().getJoin();
    assertThat(join.isAutoDetectionEnabled()).isFalse();
    assertThat(join.getMulticastConfig().isEnabled()).isFalse();
    assertThat(join.getDiscoveryConfig().getDiscoveryStrategyConfigs()).isEmpty();
    assertThat(client.getNetworkConfig().isAutoDetectionEnabled()).isFalse();
    assertThat(client.getNetworkConfig().getCloudConfig().isEnabled()).isFalse();
  }

  @Test
  void neitherPhonesHomeNorBindsEveryInterface() {
    for (Properties properties : List.of(member.getProperties(), client.getProperties())) {
      assertThat(properties)
          .containsEntry("hazelcast.phone.home.enabled", "false")
          .containsEntry("hazelcast.socket.bind.any", "false");
    }
  }

  @Test
  @SuppressWarnings("removal") // As in Lockdown.
  void noServiceRunsForeignCode() {
    assertThat(member.getJetConfig().isEnabled()).isFalse();
    assertThat(member.getNamespacesConfig().isEnabled()).isFalse();
    assertThat(member.getManagementCenterConfig().isScriptingEnabled()).isFalse();
    assertThat(member.getNetworkConfig().getRestApiConfig().isEnabled()).isFalse();
  }

  @Test
  void systemPropertiesHaveNoSay() {
    System.setProperty("hazelcast.logging.details.enabled", "true");
    Lockdown.client("prod", List::of, inbox::add);
    assertThat(System.getProperty("hazelcast.logging.details.enabled")).isNull();
  }

  @Test
  void deliveriesAreReadAndJavaSerializationIsRefused() {
    for (SerializationConfig config :
        List.of(member.getSerializationConfig(), client.getSerializationConfig())) {
      SerializationService service =
          new DefaultSerializationServiceBuilder().setConfig(config).build();
      Delivery read = service.toObject(service.toData(new Delivery("you", new byte[] {7})));
      read.call();
      assertThat(inbox.remove(0).bytes()).containsExactly(7);
      assertThat(service.<ClusterState>toObject(service.toData(ClusterState.FROZEN)))
          .isEqualTo(ClusterState.FROZEN);
      assertThat(service.<Object>toObject(service.toData(new TargetNotMemberException("later"))))
          .isExactlyInstanceOf(RetryableHazelcastException.class);
      Data serialized = service.toData(new AtomicInteger(7));
      assertThatThrownBy(() -> service.toObject(serialized))
          .hasStackTraceContaining("is not allowed");
    }
  }
}
