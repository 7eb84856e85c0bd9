package io.tidegate.tests;

import io.tidegate.config.Address;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/** A name server on loopback that gives every name one IPv4 address, or says there is none. */
final class DnsStub implements AutoCloseable {
  private static final int HEADER = 12;

  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"));
  private volatile InetAddress answer;

  DnsStub() throws IOException {
    Thread thread = new Thread(this::serve, "dns-stub");
    thread.setDaemon(true);
    thread.start();
  }

  Address address() {
    return new Address("127.0.0.1", socket.getLocalPort());
  }

  /** Answers with this address from now on; with null, that the name does not exist. */
  void answer(String ip) throws IOException {
    answer = ip == null ? null : InetAddress.getByName(ip);
  }

  private void serve() {
    try {
      while (true) {
        DatagramPacket query = new DatagramPacket(new byte[512], 512);
        socket.receive(query);
        ByteBuffer reply = reply(query.getData(), answer);
        socket.send(new DatagramPacket(reply.array(), reply.position(), query.getSocketAddress()));
      }
    } catch (IOException closed) {
      socket.close();
    }
  }

  private static ByteBuffer reply(byte[] query, InetAddress ip) {
    int end = HEADER;
    while (query[end] != 0) {
      end += query[end] + 1;
    }
    boolean found = ip != null && query[end + 2] == 1;
    ByteBuffer reply = ByteBuffer.allocate(600).put(query, 0, 2);
    reply.putShort((short) (ip == null ? 0x8183 : 0x8180)).putShort((short) 1);
    reply.putShort((short) (found ? 1 : 0)).putInt(0).put(query, HEADER, end + 5 - HEADER);
    if (found) {
      // A pointer to the question's name, type A, class IN, a TTL of 0, and four bytes.
      reply.put(HexFormat.of().parseHex("c00c00010001000000000004")).put(ip.getAddress());
    }
    return reply;
  }

  @Override
  public void close() {
    socket.close();
  }
}
