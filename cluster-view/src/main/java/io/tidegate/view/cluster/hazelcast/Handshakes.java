package io.tidegate.view.cluster.hazelcast;

import com.hazelcast.config.Config;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.EndpointQualifier;
import com.hazelcast.instance.impl.DefaultNodeContext;
import com.hazelcast.instance.impl.DefaultNodeExtension;
import com.hazelcast.instance.impl.HazelcastInstanceFactory;
import com.hazelcast.instance.impl.Node;
import com.hazelcast.instance.impl.NodeExtension;
import com.hazelcast.internal.networking.Channel;
import com.hazelcast.internal.networking.ChannelInitializer;
import com.hazelcast.internal.networking.ChannelOption;
import com.hazelcast.internal.networking.HandlerStatus;
import com.hazelcast.internal.server.ServerContext;
import com.hazelcast.internal.server.tcp.UnifiedProtocolDecoder;
import com.hazelcast.internal.server.tcp.UnifiedProtocolEncoder;
import java.util.function.Function;

/**
 * Starts members that can bear a peer which accepts a connection and then says nothing, as a paused
 * process does.
 *
 * <p>While Hazelcast 5.7 waits for such a peer's greeting, its output thread spins on that
 * connection and writes to no other, so the healthy members lose each other too. No setting ends
 * the spinning; hence the internal classes here. The test of a long partition fails without them.
 */
final class Handshakes extends DefaultNodeContext {
  private static final int BUFFER_BYTES = 128 << 10;

  private Handshakes() {}

  static HazelcastInstance member(Config config) {
    return HazelcastInstanceFactory.newHazelcastInstance(
        config, HazelcastInstanceFactory.createInstanceName(config), new Handshakes());
  }

  @Override
  public NodeExtension createNodeExtension(Node member) {
    return new DefaultNodeExtension(member) {
      @Override
      public Function<EndpointQualifier, ChannelInitializer> createChannelInitializerFn(
          ServerContext context) {
        return qualifier -> channel -> open(channel, context);
      }
    };
  }

  private static void open(Channel channel, ServerContext context) {
    channel
        .options()
        .setOption(ChannelOption.DIRECT_BUF, false)
        .setOption(ChannelOption.TCP_NODELAY, true)
        .setOption(ChannelOption.SO_KEEPALIVE, true)
        .setOption(ChannelOption.SO_SNDBUF, BUFFER_BYTES)
        .setOption(ChannelOption.SO_RCVBUF, BUFFER_BYTES);
    Greeting greeting = new Greeting(context);
    channel.outboundPipeline().addLast(greeting);
    channel.inboundPipeline().addLast(new UnifiedProtocolDecoder(context, greeting));
  }

  /** Having greeted a member, sleeps until the answer wakes it. */
  private static final class Greeting extends UnifiedProtocolEncoder {
    private volatile boolean answered;

    Greeting(ServerContext context) {
      super(context);
    }

    @Override
    public void signalEncoderCanReplace() {
      answered = true;
      super.signalEncoderCanReplace();
    }

    @Override
    public HandlerStatus onWrite() {
      boolean waiting = !answered && channel.isClientMode();
      HandlerStatus status = super.onWrite();
      return waiting && status == HandlerStatus.CLEAN ? HandlerStatus.BLOCKED : status;
    }
  }
}
