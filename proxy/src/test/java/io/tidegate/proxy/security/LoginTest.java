package io.tidegate.proxy.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Credentials;
import io.tidegate.config.Secret;
import io.tidegate.proxy.security.Login.State;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoginTest {
  private static final List<Credentials> USERS =
      List.of(
          new Credentials("app", new Secret("old one")),
          new Credentials("app", new Secret("new")),
          new Credentials("job", new Secret("other")));

  private final Login login = new Login(() -> USERS);

  private static String set(String token) {
    return "set any 0 0 " + token.length() + "\r\n" + token + "\r\n";
  }

  private static String packet(int opcode, String key, String value) {
    ByteBuffer header = ByteBuffer.allocate(24).put(0, (byte) 0x80).put(1, (byte) opcode);
    header.putShort(2, (short) key.length()).putInt(8, key.length() + value.length());
    return new String(header.putInt(12, 77).array(), ISO_8859_1) + key + value;
  }

  private String say(String bytes) {
    return new String(login.read(ISO_8859_1.encode(bytes)), ISO_8859_1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"app old one", "app new", "job other"})
  void admitsEachListedPair(String token) {
    assertThat(say(set(token) + "get k\r\n")).isEqualTo("STORED\r\n");
    assertThat(login.state()).isEqualTo(State.ADMITTED);
    assertThat(login.rest()).asString(US_ASCII).isEqualTo("get k\r\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"app other", "job new", "app ne", "app neww", "app ", " new", "App new"})
  void refusesAnyOther(String token) {
    assertThat(say(set(token))).isEqualTo("CLIENT_ERROR authentication failure\r\n");
    assertThat(login.state()).isEqualTo(State.WAITING);
  }

  @Test
  void answersSaslWithTheRequestsOpcodeAndOpaque() {
    assertThat(say(packet(0x20, "", ""))).endsWith("PLAIN");
    assertThat(say(packet(0x21, "CRAM-MD5", "\0app\0new"))).endsWith("Auth failure.");
    ByteBuffer reply = ISO_8859_1.encode(say(packet(0x21, "PLAIN", "app\0app\0new")));

    assertThat(reply.getShort(0)).isEqualTo((short) 0x8121);
    assertThat(reply.getShort(6)).isZero();
    assertThat(reply.getInt(12)).isEqualTo(77);
    assertThat(login.state()).isEqualTo(State.ADMITTED);
  }

  @Test
  void theRightPasswordComesTooLateAfterThreeWrongOnes() {
    assertThat(say(set("app x").repeat(Login.MAX_GUESSES) + set("app new")))
        .doesNotContain("STORED");
    assertThat(login.state()).isEqualTo(State.DISMISSED);
  }

  @Test
  void aClientThatOnlyTalksGetsFewReplies() {
    assertThat(say("mn\r\n".repeat(10_000)).lines()).hasSize(Login.MAX_REPLIES);
    assertThat(login.state()).isEqualTo(State.DISMISSED);
  }

  @Test
  void whatIsTooLongIsRefusedWithoutWaitingForIt() {
    String announced = packet(0x21, "PLAIN", "x".repeat(Login.MAX_BYTES)).substring(0, 24);
    for (String start :
        List.of("set k 0 0 999999999\r\n", "x".repeat(Login.MAX_BYTES), announced)) {
      Login fresh = new Login(() -> USERS);
      assertThat(fresh.read(ISO_8859_1.encode(start))).isNotEmpty();
      assertThat(fresh.state()).isEqualTo(State.DISMISSED);
    }
  }

  @Test
  void mutatedLoginsNeedThePasswordAndEndTheSameHoweverTheyAreSplit() {
    Random random = new Random(1);
    List<String> seeds =
        List.of(
            "version\r\n" + set("app new"),
            packet(0x20, "", "") + packet(0x21, "PLAIN", "\0app\0new"));
    for (int run = 0; run < 5_000; run++) {
      byte[] bytes = seeds.get(run % 2).getBytes(ISO_8859_1);
      for (int edits = random.nextInt(4); edits > 0; edits--) {
        bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
      }
      Login whole = new Login(() -> USERS);
      byte[] replies = whole.read(ByteBuffer.wrap(bytes));
      Login split = new Login(() -> USERS);
      ByteArrayOutputStream pieces = new ByteArrayOutputStream();
      for (int at = 0; at < bytes.length; at++) {
        pieces.writeBytes(split.read(ByteBuffer.wrap(bytes, at, 1)));
      }

      assertThat(pieces.toByteArray()).isEqualTo(replies);
      assertThat(split.state()).isEqualTo(whole.state());
      if (whole.state() == State.ADMITTED) {
        assertThat(bytes).asString(ISO_8859_1).containsPattern("app[ \\x00]new");
      }
    }
  }
}
