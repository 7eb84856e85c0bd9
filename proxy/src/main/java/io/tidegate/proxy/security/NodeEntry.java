package io.tidegate.proxy.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.AccessException;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.internal.net.NetSocketInternal;
import io.vertx.core.net.NetSocket;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;

/** Takes a new connection to a node through TLS and the login, and then leaves its pipeline. */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails ends in channelInactive.
public final class NodeEntry extends ChannelInboundHandlerAdapter {
  /** What this may take beyond a pool's timeout. A process's first handshake loads much code. */
  public static final Duration ALLOWANCE = Duration.ofSeconds(3);

  private static final int MAX_LINE = 1024;

  private final Access access;
  private final Promise<Void> entered = Promise.promise();
  private final StringBuilder line = new StringBuilder();
  private boolean challenged;

  private NodeEntry(Access access) {
    this.access = access;
  }

  /** Completes on the socket's event loop. On failure the socket is closed. */
  public static Future<NetSocket> enter(NetSocket socket, Access access, long timeoutMillis) {
    if (access.equals(Access.OPEN)) {
      return Future.succeededFuture(socket);
    }
    socket.exceptionHandler(ignored -> {});
    NodeEntry entry = new NodeEntry(access);
    var pipeline = ((NetSocketInternal) socket).channelHandlerContext().pipeline();
    entry.start(pipeline.addFirst(entry).context(entry), timeoutMillis);
    return entry.entered.future().map(socket);
  }

  private void start(ChannelHandlerContext context, long timeoutMillis) {
    var deadline =
        context
            .executor()
            .schedule(
                () -> fail(context, new IOException("no answer to the handshake or login")),
                timeoutMillis,
                TimeUnit.MILLISECONDS);
    entered.future().onComplete(done -> deadline.cancel(false));
    Supplier<SSLEngine> tls = access.tls();
    if (tls == null) {
      knock(context);
      return;
    }
    try {
      SslHandler handler = new SslHandler(tls.get());
      handler.setHandshakeTimeoutMillis(0);
      context.pipeline().addFirst(handler, new LastByte());
    } catch (RuntimeException e) {
      fail(context, e);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (!(event instanceof SslHandshakeCompletionEvent handshake)) {
      context.fireUserEventTriggered(event);
    } else if (handshake.isSuccess()) {
      knock(context);
    } else {
      fail(context, AccessException.ofTls(handshake.cause()));
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf data = (ByteBuf) message;
    line.append(data.toString(ISO_8859_1));
    data.release();
    int end = line.indexOf("\r\n");
    if (end >= 0 && end == line.length() - 2) {
      String answer = line.substring(0, end);
      line.setLength(0);
      answered(context, answer);
    } else if (end >= 0 || line.length() > MAX_LINE) {
      fail(context, new IOException("it does not answer like memcached"));
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    fail(context, new IOException("the connection closed"));
    context.fireChannelInactive();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(context, access.tls() == null ? cause : AccessException.ofTls(cause));
  }

  /** Also with no login: in TLS 1.3, only an answer shows that our certificate was accepted. */
  private void knock(ChannelHandlerContext context) {
    context.writeAndFlush(Unpooled.copiedBuffer(Access.KNOCK, US_ASCII));
  }

  private void answered(ChannelHandlerContext context, String answer) {
    try {
      if (challenged) {
        access.checkLogin(answer);
      } else if (Access.isChallenge(answer)) {
        challenged = true;
        context.writeAndFlush(Unpooled.wrappedBuffer(access.loginCommand()));
        return;
      }
      context.pipeline().remove(this);
      entered.tryComplete();
    } catch (AccessException e) {
      fail(context, e);
    }
  }

  private void fail(ChannelHandlerContext context, Throwable cause) {
    if (entered.tryFail(cause)) {
      Tls.abort(context);
    }
  }
}
