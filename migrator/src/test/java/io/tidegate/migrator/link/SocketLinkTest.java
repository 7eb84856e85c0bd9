package io.tidegate.migrator.link;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Against a scripted server on loopback, for the replies that the installed memcached never gives.
 */
class SocketLinkTest {
  private ServerSocket server;
  private final List<Socket> accepted = new CopyOnWriteArrayList<>();

  @BeforeEach
  void listen() throws IOException {
    server = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
    for (Socket socket : accepted) {
      socket.close();
    }
  }

  private SocketLink link(Duration timeout) {
    return new SocketLink(server::getLocalSocketAddress, Access.OPEN, timeout);
  }

  private SocketLink answering(String reply) {
    new Thread(
            () -> {
              try {
                Socket socket = server.accept();
                accepted.add(socket);
                socket.getOutputStream().write(reply.replace("|", "\r\n").getBytes(ISO_8859_1));
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            })
        .start();
    return link(Duration.ofSeconds(30));
  }

  @Test
  void readsTheDumpOfANewerMemcachedAndAllowsNoSecondMeanwhile() throws IOException {
    List<NodeLink.Item> items = new ArrayList<>();
    try (NodeLink link =
            answering("OK|key=a%20%FF exp=-1 la=17 cas=9 fetch=yes cls=1 size=70 flags=3 \nEND|");
        NodeLink second = link(Duration.ofSeconds(30))) {
      NodeLink.Dump outcome =
          link.dump(
              item -> {
                items.add(item);
                assertThat(assertDoesNotThrow(() -> second.dump(items::add)))
                    .isEqualTo(NodeLink.Dump.BUSY);
              });
      assertThat(outcome).isEqualTo(NodeLink.Dump.DONE);
    }
    assertThat(items)
        .singleElement()
        .usingRecursiveComparison()
        .isEqualTo(new NodeLink.Item(new byte[] {'a', ' ', -1}, 17, true, 70, 9));
  }

  @ParameterizedTest
  @CsvSource({
    "BUSY currently processing crawler request|,BUSY",
    "OK|ERROR locked try again later|,BUSY",
    "BADCLASS invalid class id|,REFUSED",
    "ERROR|,REFUSED"
  })
  void tellsABusyCrawlerFromAMissingOne(String reply, NodeLink.Dump outcome) throws IOException {
    try (NodeLink link = answering(reply)) {
      assertThat(link.dump(item -> {})).isEqualTo(outcome);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "key=a la=1 cas=1 size=1\nERROR|",
        "key=%z la=1 cas=1 size=1\nEND|",
        "key=a\nEND|",
        "ERROR Too many open connections|"
      })
  void neverTakesABrokenDumpForAWholeOne(String reply) {
    try (NodeLink link = answering(reply)) {
      assertThatThrownBy(() -> link.dump(item -> {})).isInstanceOf(IOException.class);
    }
  }

  @Test
  void knowsAMemcachedThatIsTooOldForClaims() throws IOException {
    try (NodeLink link = answering("STAT version 1.5.22|STAT curr_items 3|END|END|END|")) {
      assertThat(link.stats().canCopy()).isFalse();
    }
  }

  @Test
  void givesUpOnASilentOrUnresolvedNode() {
    try (NodeLink silent = link(Duration.ofMillis(50));
        NodeLink unresolved = new SocketLink(() -> null, Access.OPEN, Duration.ofSeconds(1))) {
      assertThatThrownBy(silent::probe).hasMessage("no answer in 50 ms");
      assertThatThrownBy(unresolved::probe).hasMessageContaining("not resolved");
    }
  }

  @Test
  void closingEndsACallInProgress() throws IOException {
    NodeLink link = link(Duration.ofHours(1));
    CompletableFuture<Void> call =
        CompletableFuture.runAsync(
            () -> assertThatThrownBy(link::probe).isInstanceOf(IOException.class));
    accepted.add(server.accept());
    assertThat(accepted.get(0).getInputStream().read()).isEqualTo('v');
    link.close();
    assertThat(call).succeedsWithin(Duration.ofSeconds(30));
  }
}
