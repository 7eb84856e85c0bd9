package io.tidegate.migrator.link;

import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;

/** TLS over another blocking stream. Failures of TLS itself are {@link AccessException}s. */
final class TlsStream implements Wire.Stream {
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  private final SSLEngine engine;
  private final Wire.Stream socket;
  private final ByteBuffer received;
  private final ByteBuffer opened;
  private final ByteBuffer sealed;

  /** Returns once the handshake is over. */
  TlsStream(SSLEngine engine, Wire.Stream socket) throws IOException {
    this.engine = engine;
    this.socket = socket;
    // The JDK accepts records of twice the standard's size from peers that send them.
    int room = 2 * engine.getSession().getPacketBufferSize();
    received = ByteBuffer.allocate(room).flip();
    opened = ByteBuffer.allocate(room).flip();
    sealed = ByteBuffer.allocate(room);
    try {
      engine.beginHandshake();
      while (respond() != HandshakeStatus.NOT_HANDSHAKING) {
        if (!open()) {
          throw new SSLException("the connection closed");
        }
      }
    } catch (IOException e) {
      throw AccessException.ofTls(e);
    }
  }

  @Override
  public void write(ByteBuffer data) throws IOException {
    try {
      if (data.remaining() > Access.ONE_RECORD) {
        int end = data.limit();
        data.limit(end - 1);
        while (data.hasRemaining()) {
          seal(data);
        }
        data.limit(end);
      }
      while (data.hasRemaining()) {
        seal(data);
      }
    } catch (SSLException e) {
      throw AccessException.ofTls(e);
    }
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    try {
      while (!opened.hasRemaining()) {
        if (!open()) {
          return -1;
        }
        respond();
      }
    } catch (SSLException e) {
      throw AccessException.ofTls(e);
    }
    int count = Math.min(opened.remaining(), into.remaining());
    into.put(opened.slice(opened.position(), count));
    opened.position(opened.position() + count);
    return count;
  }

  /** Does all that the engine asks for but read. Key updates come at any time. */
  private HandshakeStatus respond() throws IOException {
    while (true) {
      HandshakeStatus status = engine.getHandshakeStatus();
      switch (status) {
        case NEED_TASK -> engine.getDelegatedTask().run();
        case NEED_WRAP -> seal(NOTHING);
        default -> {
          return status;
        }
      }
    }
  }

  private void seal(ByteBuffer data) throws IOException {
    SSLEngineResult result = engine.wrap(data, sealed.clear());
    if (result.getStatus() != SSLEngineResult.Status.OK || result.bytesProduced() == 0) {
      throw new SSLException("the session has ended");
    }
    socket.write(sealed.flip());
  }

  /** Takes in one record, and returns false if the stream has ended instead. */
  private boolean open() throws IOException {
    while (true) {
      SSLEngineResult.Status status = engine.unwrap(received, opened.compact()).getStatus();
      opened.flip();
      if (status != SSLEngineResult.Status.BUFFER_UNDERFLOW) {
        return status == SSLEngineResult.Status.OK;
      }
      if (!received.compact().hasRemaining()) {
        throw new SSLException("a record is too large");
      }
      int count = socket.read(received);
      received.flip();
      if (count < 0) {
        return false;
      }
    }
  }
}
