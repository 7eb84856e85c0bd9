package io.tidegate.proxy.security;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.tidegate.migrator.link.AccessException;
import io.tidegate.proxy.metrics.ClientCount;
import java.io.IOException;
import javax.net.ssl.SSLException;

/** Makes the events of a client's TLS look like those of a plain socket. It sees no data. */
final class TlsEvents extends ChannelInboundHandlerAdapter {
  private final Visit visit;
  private final boolean admits;
  private boolean shaken;

  /** With {@code admits}, the handshake is all that a client needs. */
  TlsEvents(Visit visit, boolean admits) {
    this.visit = visit;
    this.admits = admits;
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof SslHandshakeCompletionEvent handshake) {
      shaken |= handshake.isSuccess();
      if (shaken && admits) {
        visit.end();
      } else if (handshake.cause() instanceof SSLException cause) {
        visit.refuse(ClientCount.FAILED_HANDSHAKES, AccessException.describeTls(cause));
      }
    } else if (event instanceof SslCloseCompletionEvent close) {
      if (close.isSuccess()) {
        // In TLS 1.3 this alert closes only the client's half, and may come without a FIN.
        context.fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
      }
    } else if (event instanceof ChannelInputShutdownEvent && !shaken) {
      Tls.abort(context);
    } else {
      context.fireUserEventTriggered(event);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    context.fireExceptionCaught(
        cause instanceof DecoderException && cause.getCause() instanceof IOException io
            ? io
            : cause);
  }
}
