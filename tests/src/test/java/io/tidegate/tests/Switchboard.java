package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Splitter;
import io.tidegate.config.Address;
import io.tidegate.rig.FreePorts;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * The network between members, each of which has a loopback address of its own. They advertise its
 * ports, so all their traffic passes here. A member that is cut off gets no reset, only silence.
 */
final class Switchboard implements AutoCloseable {
  private final Set<Closeable> sockets = ConcurrentHashMap.newKeySet();
  private final Set<String> cutOff = ConcurrentHashMap.newKeySet();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile Trap trap = new Trap("", "", new AtomicInteger());

  private record Trap(String host, String text, AtomicInteger left) {}

  /** Returns the address to advertise for a member that binds this one. */
  Address front(Address member) throws IOException {
    ServerSocket server =
        new ServerSocket(FreePorts.next(), 50, InetAddress.getByName(member.host()));
    sockets.add(server);
    threads.execute(() -> accept(server, member));
    return new Address(member.host(), server.getLocalPort());
  }

  void cutOff(Address member) {
    cutOff.add(member.host());
  }

  /** Cuts the member off just after it has sent this text so many times. */
  void cutOffAfter(Address member, String text, int times) {
    trap = new Trap(member.host(), text, new AtomicInteger(times));
  }

  boolean isCutOff(Address member) {
    return cutOff.contains(member.host());
  }

  void heal() {
    trap = new Trap("", "", new AtomicInteger());
    cutOff.clear();
  }

  private void accept(ServerSocket server, Address member) {
    while (!server.isClosed()) {
      Socket callee = new Socket();
      Socket caller = new Socket();
      try {
        caller = server.accept();
        callee.connect(new InetSocketAddress(member.host(), member.port()));
        join(caller, callee, caller.getInetAddress().getHostAddress(), member.host());
        join(callee, caller, member.host(), caller.getInetAddress().getHostAddress());
      } catch (IOException e) {
        close(caller);
        close(callee);
      }
    }
  }

  private void join(Socket in, Socket out, String from, String to) throws IOException {
    sockets.add(in);
    out.setTcpNoDelay(true);
    threads.execute(() -> pump(in, out, from, to));
  }

  private void pump(Socket in, Socket out, String from, String to) {
    byte[] buffer = new byte[1 << 16];
    try {
      for (int count = 0; count >= 0; ) {
        count = in.getInputStream().read(buffer);
        while ((cutOff.contains(from) || cutOff.contains(to)) && !in.isClosed()) {
          LockSupport.parkNanos(10_000_000);
        }
        int length = Math.max(0, count);
        Trap set = trap;
        if (set.host().equals(from)) {
          int seen =
              Splitter.on(set.text()).splitToList(new String(buffer, 0, length, ISO_8859_1)).size()
                  - 1;
          if (seen > 0 && set.left().addAndGet(-seen) <= 0) {
            cutOff.add(from);
          }
        }
        out.getOutputStream().write(buffer, 0, length);
      }
    } catch (IOException e) {
      close(in);
    } finally {
      close(in);
      close(out);
    }
  }

  private void close(Closeable socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    List.copyOf(sockets).forEach(this::close);
    threads.shutdown();
  }
}
