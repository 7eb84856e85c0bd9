package io.tidegate.migrator;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tidegate.config.Address;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.SocketLink;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/** A real memcached on a Unix socket, and a plain client for it. */
final class Node {
  final Address address;
  private final List<String> command;
  private Process process;

  Node(Path socket, String... options) {
    address = Address.unix(socket.toString());
    command =
        new ArrayList<>(List.of("memcached", "-u", System.getProperty("user.name"), "-t", "1"));
    command.addAll(List.of("-s", socket.toString()));
    command.addAll(List.of(options));
    start();
  }

  void start() {
    try {
      process = new ProcessBuilder(command).redirectErrorStream(true).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    await().pollInterval(Duration.ofMillis(5)).ignoreExceptions().until(() -> ask("").isEmpty());
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  NodeLink link() {
    return SocketLink.to(address, node -> null, Access.OPEN, Duration.ofSeconds(20));
  }

  /** Sends the commands, and returns all that they answer. */
  String ask(String commands) {
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(address.host()))) {
      ByteBuffer request = ISO_8859_1.encode(commands + "mn\r\nquit\r\n");
      CompletableFuture<Void> sent = CompletableFuture.runAsync(() -> write(channel, request));
      StringBuilder reply = new StringBuilder();
      ByteBuffer in = ByteBuffer.allocate(1 << 16);
      while (channel.read(in.clear()) >= 0) {
        reply.append(ISO_8859_1.decode(in.flip()));
      }
      sent.join();
      return reply.substring(0, reply.lastIndexOf("MN\r\n")).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void write(SocketChannel channel, ByteBuffer request) {
    try {
      while (request.hasRemaining()) {
        channel.write(request);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void set(String key, String value) {
    set(List.of(key), value);
  }

  void set(Collection<String> keys, String value) {
    String rest = " " + value.length() + " q\r\n" + value + "\r\n";
    assertThat(ask(keys.stream().map(k -> "ms " + k + rest).collect(Collectors.joining())))
        .isEmpty();
  }

  /** The value, or null, read without touching the LRU. */
  String get(String key) {
    return ask("mg " + key + " v u\r\n").lines().skip(1).findFirst().orElse(null);
  }

  /** How many of the keys it holds, read with these meta flags. */
  long count(Collection<String> keys, String flags) {
    return ask(keys.stream().map(k -> "mg " + k + flags + "\r\n").collect(Collectors.joining()))
        .lines()
        .filter(line -> line.startsWith("HD"))
        .count();
  }

  long stat(String name) {
    return ask("stats\r\n")
        .lines()
        .filter(line -> line.startsWith("STAT " + name + " "))
        .mapToLong(line -> Long.parseLong(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }
}
