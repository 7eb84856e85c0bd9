package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wire;
import io.tidegate.tests.Dialect.Reply;
import io.tidegate.tests.Dialect.Request;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Sends the same seeded requests, pipelined and cut up at random, to Tidegate and to one bare
 * memcached. The properties {@code tidegate.seed} and {@code tidegate.batches} widen the search.
 *
 * <p>With replicas, a refill that finds an item marked stale wins the right to recache it and gives
 * that back, which changes its token. So only one replica is tried with stale items at random.
 */
@Execution(CONCURRENT)
class DifferentialTest {
  private static final long SEED = Long.getLong("tidegate.seed", 1);
  private static final int BATCHES = Integer.getInteger("tidegate.batches", 1200);

  @AutoClose private final Tier tier = new Tier();
  private final Random random = new Random(SEED);

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void textAndMetaRepliesAgree(int replicas) {
    compare("text and meta", replicas, new TextDialect(random, false, replicas == 1));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void repliesToMalformedRequestsAgree(int replicas) {
    compare("malformed", replicas, new TextDialect(random, true, replicas == 1));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void binaryRepliesAgree(int replicas) {
    compare("binary", replicas, new BinaryDialect(random));
  }

  @Test
  void malformedPacketsGetTheSameAnswerAndEndTheSameConnections() {
    Memcached bare = tier.node();
    tier.start(pool(List.of(tier.node().address())));
    String noop = Packet.request(Packet.NOOP, "", "", "").encode();
    List<String> packets =
        List.of(
            Packet.request(Packet.GET, "", "", "").encode(),
            Packet.request(Packet.GET, "", "k".repeat(251), "").encode(),
            Packet.request(Packet.GET, Packet.words(0), "k", "").encode(),
            Packet.request(Packet.GET, "", "k", "value").encode(),
            Packet.request(Packet.SET, "", "k", "value").encode(),
            Packet.request(Packet.DELETE, "", "k", "value").encode(),
            Packet.request(Packet.NOOP, "", "k", "").encode(),
            Packet.request(0x05, Packet.words(1), "k", "").encode(),
            Packet.request(0x1c, "", "k", "").encode(),
            noop.substring(0, 3) + "\u0009" + noop.substring(4),
            "\u0042" + noop.substring(1));
    for (String packet : packets) {
      List<String> answers = new ArrayList<>();
      for (Wire wire : List.of(tier.own(bare.connect()), tier.connect())) {
        wire.send(noop);
        Packet.read(wire);
        wire.send(packet + noop);
        wire.shutdownOutput();
        answers.add(hex(wire.readToEnd()));
      }
      assertThat(answers.get(1)).as(hex(packet)).isEqualTo(answers.get(0));
    }
  }

  private void compare(String name, int replicas, Dialect dialect) {
    Speaker bare = new Speaker(dialect, tier.own(tier.node().connect()));
    Speaker proxy =
        new Speaker(
            dialect, tier.start(pool(Tier.addresses(tier.nodes(4)), "replicas: " + replicas)));
    Map<Long, Long> tokens = new HashMap<>(Map.of(0L, 0L));
    int replies = 0;
    for (int number = 0; number < BATCHES; number++) {
      List<Request> batch = dialect.batch();
      String sent = sendInPieces(bare, batch);
      sendInPieces(proxy, batch);
      String where = "seed " + SEED + ", batch " + number + ":\n" + printable(sent);
      List<Reply> expected = receive(bare, where);
      List<Reply> actual = receive(proxy, where);
      assertThat(shapes(actual)).as("%s", where).isEqualTo(shapes(expected));
      for (int i = 0; i < expected.size(); i++) {
        long token = actual.get(i).cas();
        assertThat(token)
            .as("the token of %s in %s", actual.get(i), where)
            .isEqualTo(tokens.computeIfAbsent(expected.get(i).cas(), first -> token));
      }
      replies += expected.size();
    }
    assertThat(tokens.values()).as("each version has its own token").doesNotHaveDuplicates();
    Tier.report("differential, %s, %d replicas: %d replies agree", name, replicas, replies);
  }

  private String sendInPieces(Speaker speaker, List<Request> batch) {
    String bytes = speaker.encode(batch);
    int longest = 1 + random.nextInt(random.nextBoolean() ? 40 : 4000) + bytes.length() / 50;
    for (int at = 0; at < bytes.length(); ) {
      int end = Math.min(bytes.length(), at + 1 + random.nextInt(longest));
      speaker.send(bytes.substring(at, end));
      at = end;
    }
    return bytes;
  }

  private static List<Reply> receive(Speaker speaker, String where) {
    try {
      return speaker.receive();
    } catch (RuntimeException e) {
      throw new AssertionError(where, e);
    }
  }

  private static String shapes(List<Reply> replies) {
    return replies.stream()
        .map(reply -> printable(reply.shape()) + " #" + reply.shape().hashCode())
        .collect(Collectors.joining("\n"));
  }

  private static String printable(String bytes) {
    return Pattern.compile("[^ -~\n]")
        .matcher(bytes.replace("\r\n", "|").replaceAll("([^ |]{40})[^ |]+|(y\\|){9,}+", "$1..."))
        .replaceAll(odd -> "<" + hex(odd.group()) + ">");
  }

  private static String hex(String bytes) {
    return HexFormat.of().formatHex(bytes.getBytes(ISO_8859_1));
  }
}
