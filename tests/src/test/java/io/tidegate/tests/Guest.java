package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.Wait;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/** A blocking client that can use TLS. Strings are bytes, one a character. */
final class Guest implements AutoCloseable {
  final Socket socket;
  private final InputStream in;

  /** Connects, with TLS unless the context is null. */
  Guest(Address address, SSLContext tls) throws IOException {
    socket =
        tls == null
            ? new Socket(address.host(), address.port())
            : tls.getSocketFactory().createSocket(address.host(), address.port());
    socket.setSoTimeout((int) Wait.PATIENCE.toMillis());
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  static String set(String key, String value) {
    return "set " + key + " 0 0 " + value.length() + "\r\n" + value;
  }

  void send(String bytes) throws IOException {
    socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
  }

  String line() throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException();
      }
      line.write(next);
    }
    return line.toString(ISO_8859_1).stripTrailing();
  }

  String call(String request) throws IOException {
    send(request + "\r\n");
    return line();
  }

  /** The key's value, which must be one line, or null. */
  String get(String key) throws IOException {
    String first = call("get " + key);
    if (first.equals("END")) {
      return null;
    }
    assertThat(first).startsWith("VALUE " + key);
    String value = line();
    assertThat(line()).isEqualTo("END");
    return value;
  }

  /** Sends a binary request, and returns the status of the response. */
  int status(int opcode, String key, String value) throws IOException {
    send(Packet.request(opcode, "", key, value).encode());
    ByteBuffer header = ByteBuffer.wrap(in.readNBytes(24));
    if (header.capacity() < 24 || header.get(0) != (byte) 0x81) {
      throw new EOFException();
    }
    in.skipNBytes(header.getInt(8));
    return header.getShort(6);
  }

  String readToEnd() throws IOException {
    return new String(in.readAllBytes(), ISO_8859_1);
  }

  /** The subject of the proxy's certificate. */
  String peer() throws IOException {
    return ((SSLSocket) socket).getSession().getPeerPrincipal().getName();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
