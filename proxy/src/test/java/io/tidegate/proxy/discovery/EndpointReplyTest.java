package io.tidegate.proxy.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.config.Address;
import java.net.ProtocolException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EndpointReplyTest {
  private static final String REPLY =
      "CONFIG cluster 0 72\r\n12\nc.0002.test|127.0.0.2|11211 C.0001.test||11211 |::1|5\n\r\nEND\r\n";

  private static List<Address> parse(String reply) throws ProtocolException {
    return EndpointReply.parse(reply.lines().limit(EndpointReply.MAX_LINES).toList());
  }

  @Test
  void nodesGoByNameInTheOrderOfTheirNames() throws ProtocolException {
    assertThat(parse(REPLY))
        .map(Address::toString)
        .containsExactly("[::1]:5", "c.0001.test:11211", "c.0002.test:11211");
    assertThat(parse("CONFIG cluster 0 3\r\n1\n\n\r\nEND\r\n")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"a|b", "a||0", "a||65536", "||1", "unix||1", "/tmp/s||1", "a||1|2", "a\u001b||1"})
  void oneBadEntrySpoilsTheAnswer(String entry) {
    assertThatThrownBy(() -> parse("CONFIG cluster 0 9\r\n1\ngood||1 " + entry + "\n\r\nEND\r\n"))
        .hasMessageContaining("is not HOST|IP|PORT");
  }

  @Test
  void anOrdinaryNodeIsToldFromAnEndpoint() {
    assertThatThrownBy(() -> parse("ERROR\r\n")).hasMessageContaining("configuration endpoint");
  }

  @Test
  void noPartOfAReplyPassesForAll() {
    for (int length = 0; length < REPLY.strip().length(); length++) {
      String part = REPLY.substring(0, length);
      assertThatThrownBy(() -> parse(part)).as(part).isInstanceOf(ProtocolException.class);
    }
  }

  @Test
  void mutatedRepliesGiveValidAddressesOrAPrintableError() {
    Random random = new Random(1);
    int accepted = 0;
    for (int run = 0; run < 5_000; run++) {
      StringBuilder reply = new StringBuilder(REPLY);
      for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
        int at = random.nextInt(reply.length());
        switch (random.nextInt(4)) {
          case 0 -> reply.setCharAt(at, (char) random.nextInt(256));
          case 1 -> reply.deleteCharAt(at);
          case 2 -> reply.insert(at, "| \n:.[]%9".charAt(random.nextInt(9)));
          default -> reply.insert(at, String.valueOf(reply.charAt(at)).repeat(random.nextInt(400)));
        }
      }
      try {
        for (Address node : parse(reply.toString())) {
          assertThat(node.port()).isBetween(1, 65_535);
          assertThat(Address.parse(node.toString(), 0)).isEqualTo(node);
        }
        accepted++;
      } catch (ProtocolException e) {
        assertThat(e.getMessage()).matches("[ -~]{1,200}");
      }
    }
    assertThat(accepted).isBetween(250, 4_750);
  }
}
