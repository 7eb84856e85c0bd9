package io.tidegate.proxy.security;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.tidegate.config.Address;
import io.tidegate.config.Credentials;
import io.tidegate.config.Secret;
import io.tidegate.config.SecurityConfig;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.Tally;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class DoorTest {
  private static final Address LISTENER = new Address("127.0.0.1", 1);
  private static final SecurityConfig LOGINS =
      new SecurityConfig(null, List.of(), List.of(new Credentials("a", new Secret("b"))), null);

  private final Tally<ClientCount> tally = ClientCount.tally();
  private final EmbeddedChannel channel = new EmbeddedChannel();

  private void guard(SecurityConfig config) {
    channel.freezeTime();
    assertThat(new Door(() -> config, new Keyring()).guard(channel.pipeline(), LISTENER, tally))
        .isTrue();
  }

  private void waitOutPatience() {
    channel.advanceTimeBy(Door.PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    channel.runPendingTasks();
  }

  @Test
  void aPlainConnectionGetsNoHandlerAndNoTimer() {
    guard(new SecurityConfig(null, List.of(), List.of(), null));

    assertThat(channel.pipeline().first()).isNull();
    assertThat(channel.runScheduledPendingTasks()).isEqualTo(-1);
  }

  @Test
  void aClientThatNeverFinishesItsLoginIsClosed() {
    guard(LOGINS);
    channel.writeInbound(Unpooled.copiedBuffer("set k 0 0 3\r\na", US_ASCII));
    waitOutPatience();

    assertThat(channel.isOpen()).isFalse();
    assertThat(channel.inboundMessages()).isEmpty();
    assertThat(tally.get(ClientCount.TIMED_OUT)).isEqualTo(1);
  }

  @Test
  void aLoginLeavesNothingBehindButWhatFollowedIt() {
    String commands = "mn\r\n".repeat(Login.MAX_BYTES);
    guard(LOGINS);
    channel.writeInbound(Unpooled.copiedBuffer("set k 0 0 3\r\na b\r\n" + commands, US_ASCII));
    waitOutPatience();

    assertThat(channel.isOpen()).isTrue();
    assertThat(channel.pipeline().first()).isNull();
    assertThat(channel.<ByteBuf>readInbound().toString(US_ASCII)).isEqualTo(commands);
  }
}
