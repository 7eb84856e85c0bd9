package io.tidegate.proxy.security;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DuplexChannel;
import io.tidegate.proxy.metrics.ClientCount;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;

/** Keeps a client's bytes from the proxy until it has logged in, and then leaves the pipeline. */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails ends in channelInactive.
final class LoginHandler extends ChannelInboundHandlerAdapter {
  private static final long LINGER_MILLIS = 1000;

  private final Login login;
  private final Visit visit;

  LoginHandler(Login login, Visit visit) {
    this.login = login;
    this.visit = visit;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf data = (ByteBuf) message;
    try {
      if (login.state() == Login.State.WAITING) {
        read(context, data.nioBuffer());
      }
    } finally {
      data.release();
    }
  }

  private void read(ChannelHandlerContext context, ByteBuffer data) {
    int guesses = login.guesses();
    byte[] reply = login.read(data);
    for (; guesses < login.guesses(); guesses++) {
      // Not even the name is logged: it may be a password in the wrong field.
      visit.refuse(ClientCount.FAILED_LOGINS, "wrong user or password");
    }
    var sent = context.writeAndFlush(Unpooled.wrappedBuffer(reply));
    if (login.state() == Login.State.ADMITTED) {
      visit.end();
      context.fireChannelRead(Unpooled.copiedBuffer(ByteBuffer.wrap(login.rest()), data));
      context.pipeline().remove(this);
    } else if (login.state() == Login.State.DISMISSED) {
      // Closing with unread input resets, which could cost the client the reason.
      sent.addListener(done -> Tls.shutdownOutput((DuplexChannel) context.channel()));
      context.executor().schedule(() -> Tls.abort(context), LINGER_MILLIS, TimeUnit.MILLISECONDS);
    }
  }
}
