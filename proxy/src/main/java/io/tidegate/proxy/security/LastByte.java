package io.tidegate.proxy.security;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.tidegate.migrator.link.Access;
import org.jspecify.annotations.Nullable;

/** Ends a long flush to a node with a TLS record of one byte; see {@link Access#ONE_RECORD}. */
@SuppressWarnings("FutureReturnValueIgnored") // A write reports through its promise.
final class LastByte extends ChannelOutboundHandlerAdapter {
  private long unflushed;
  private @Nullable ByteBuf last;

  @Override
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    if (last != null) {
      context.write(last, context.voidPromise());
      last = null;
    }
    if (message instanceof ByteBuf data && data.isReadable()) {
      unflushed += data.readableBytes();
      if (unflushed > Access.ONE_RECORD) {
        int end = data.writerIndex() - 1;
        last = Unpooled.wrappedBuffer(new byte[] {data.getByte(end)});
        data.writerIndex(end);
      }
    }
    context.write(message, promise);
  }

  @Override
  public void flush(ChannelHandlerContext context) {
    ByteBuf held = last;
    last = null;
    unflushed = 0;
    context.flush();
    if (held != null) {
      context.writeAndFlush(held, context.voidPromise());
    }
  }
}
