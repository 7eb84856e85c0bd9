package io.tidegate.proxy.security;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;

/** The two ways to end a connection that TLS would otherwise change. Both suit plain ones too. */
@SuppressWarnings("FutureReturnValueIgnored") // A close that fails leaves nothing to do.
public final class Tls {
  private Tls() {}

  /** Closes at once. TLS would first send what is pending, and wait for that. */
  public static void abort(ChannelHandlerContext context) {
    ChannelHandlerContext tls = context.pipeline().context(SslHandler.class);
    (tls == null ? context : tls).close();
  }

  /** Closes the sending half, after the alert that tells the peer that nothing was cut off. */
  public static void shutdownOutput(DuplexChannel socket) {
    SslHandler tls = socket.pipeline().get(SslHandler.class);
    if (tls == null) {
      socket.shutdownOutput();
    } else {
      tls.closeOutbound().addListener(sent -> socket.shutdownOutput());
    }
  }
}
