package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.net.InetAddresses;
import io.tidegate.config.Address;
import io.tidegate.rig.FreePorts;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;

/** A name server on loopback whose names have many addresses, in an order that keeps changing. */
final class Zone implements AutoCloseable {
  private static final int HEADER = 12;
  private static final int MAX_DATAGRAM = 512;

  private final Address address = FreePorts.address();
  private final InetAddress loopback = InetAddresses.forString(address.host());
  private final DatagramSocket udp = new DatagramSocket(address.port(), loopback);
  private final ServerSocket tcp = new ServerSocket(address.port(), 50, loopback);
  private final Map<String, List<String>> names = new ConcurrentHashMap<>();
  private final Random random = new Random(1);

  Zone() throws IOException {
    for (Runnable loop : List.<Runnable>of(this::serveUdp, this::serveTcp)) {
      Thread thread = new Thread(loop, "zone");
      thread.setDaemon(true);
      thread.start();
    }
  }

  Address address() {
    return address;
  }

  /** The config's line that makes a proxy ask this server. */
  String yaml() {
    return "dns: {servers: [\"" + address + "\"]}\n";
  }

  void put(String name, List<String> ips) {
    names.put(name, ips);
  }

  void remove(String name) {
    names.remove(name);
  }

  private void serveUdp() {
    try {
      while (true) {
        DatagramPacket query = new DatagramPacket(new byte[MAX_DATAGRAM], MAX_DATAGRAM);
        udp.receive(query);
        byte[] reply = reply(query.getData(), MAX_DATAGRAM);
        udp.send(new DatagramPacket(reply, reply.length, query.getSocketAddress()));
      }
    } catch (IOException closed) {
      udp.close();
    }
  }

  private void serveTcp() {
    while (!tcp.isClosed()) {
      try (Socket client = tcp.accept()) {
        DataInputStream in = new DataInputStream(client.getInputStream());
        byte[] reply = reply(in.readNBytes(in.readUnsignedShort()), 0xffff);
        DataOutputStream out = new DataOutputStream(client.getOutputStream());
        out.writeShort(reply.length);
        out.write(reply);
      } catch (IOException gone) {
        System.getLogger("zone").log(System.Logger.Level.DEBUG, gone);
      }
    }
  }

  private byte[] reply(byte[] query, int limit) {
    List<String> labels = new ArrayList<>();
    int end = HEADER;
    for (; query[end] != 0; end += query[end] + 1) {
      labels.add(new String(query, end + 1, query[end], US_ASCII));
    }
    List<String> known = names.get(String.join(".", labels));
    List<String> ips = new ArrayList<>(known == null ? List.of() : known);
    Collections.shuffle(ips, random);
    byte type = query[end + 2];
    ByteBuffer reply = ByteBuffer.allocate(limit).put(query, 0, end + 5);
    int flags = known == null ? 0x8183 : 0x8180;
    int count = 0;
    for (String ip : ips) {
      byte[] bytes = InetAddresses.forString(ip).getAddress();
      if (type != (bytes.length == 4 ? 1 : 28)) {
        continue;
      }
      if (reply.remaining() < HEADER + bytes.length) {
        flags |= 0x200;
        break;
      }
      // A pointer to the question's name, its type, class IN and a TTL of 0.
      reply.putShort((short) 0xc00c).putShort(type).putShort((short) 1).putInt(0);
      reply.putShort((short) bytes.length).put(bytes);
      count++;
    }
    reply.putShort(2, (short) flags).putShort(6, (short) count).putInt(8, 0);
    return Arrays.copyOf(reply.array(), reply.position());
  }

  @Override
  public void close() throws IOException {
    udp.close();
    tcp.close();
  }
}
