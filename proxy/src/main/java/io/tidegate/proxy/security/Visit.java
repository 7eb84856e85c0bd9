package io.tidegate.proxy.security;

import io.netty.channel.Channel;
import io.netty.channel.ChannelPromise;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.Tally;
import java.util.concurrent.TimeUnit;

/** A client's time between connecting and being let in. Owned by its event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // addListener returns the same future.
final class Visit {
  /** Completes when the client is let in, or has gone. */
  final ChannelPromise over;

  private final Door door;
  private final Channel channel;
  private final Tally<ClientCount> tally;

  Visit(Door door, Channel channel, Tally<ClientCount> tally) {
    this.door = door;
    this.channel = channel;
    this.tally = tally;
    over = channel.newPromise();
    var deadline =
        channel.eventLoop().schedule(this::expire, Door.PATIENCE.toNanos(), TimeUnit.NANOSECONDS);
    over.addListener(done -> deadline.cancel(false));
    channel.closeFuture().addListener(closed -> end());
  }

  void end() {
    over.trySuccess();
  }

  void refuse(ClientCount count, String why) {
    tally.add(count, 1);
    door.warn(channel, why);
  }

  private void expire() {
    refuse(
        ClientCount.TIMED_OUT, "no handshake or login within " + Door.PATIENCE.toSeconds() + " s");
    Tls.abort(channel.pipeline().firstContext());
  }
}
