package io.tidegate.proxy.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.tidegate.config.Credentials;
import io.tidegate.proxy.protocol.Decoder;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/**
 * What a client may say before it has logged in: memcached's {@code set} with "USER PASSWORD" as
 * the value, or binary SASL PLAIN. It knows no socket, holds at most {@link #MAX_BYTES}, and gives
 * up after a few replies, so that a client that never reads can't make it hold those either.
 */
final class Login {
  static final int MAX_BYTES = 2048;
  static final int MAX_REPLIES = 16;
  static final int MAX_GUESSES = 3;

  private static final byte REQUEST = (byte) 0x80;
  private static final byte RESPONSE = (byte) 0x81;
  private static final int HEADER = 24;
  private static final byte VERSION = 0x0b;
  private static final byte LIST_MECHANISMS = 0x20;
  private static final byte AUTHENTICATE = 0x21;
  private static final short SUCCESS = 0;
  private static final short AUTH_ERROR = 0x20;
  private static final String UNAUTHENTICATED = "CLIENT_ERROR unauthenticated";

  private final Supplier<List<Credentials>> users;
  private final ByteBuffer in = ByteBuffer.allocate(MAX_BYTES);
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private State state = State.WAITING;
  private int replies;
  private int guesses;

  enum State {
    WAITING,
    ADMITTED,
    DISMISSED
  }

  Login(Supplier<List<Credentials>> users) {
    this.users = users;
  }

  /** Takes bytes until they run out or the state changes, and returns what to send back. */
  byte[] read(ByteBuffer data) {
    while (state == State.WAITING && data.hasRemaining()) {
      int count = Math.min(data.remaining(), in.remaining());
      in.put(data.slice(data.position(), count)).flip();
      data.position(data.position() + count);
      boolean whole = true;
      while (whole && state == State.WAITING && in.hasRemaining()) {
        whole = in.get(in.position()) == REQUEST ? binary() : text();
      }
      if (state == State.WAITING && in.remaining() == MAX_BYTES) {
        dismiss(UNAUTHENTICATED);
      }
      in.compact();
    }
    byte[] answer = out.toByteArray();
    out.reset();
    return answer;
  }

  State state() {
    return state;
  }

  /** How many wrong logins there have been. */
  int guesses() {
    return guesses;
  }

  /** What {@link #read} took beyond the login. */
  byte[] rest() {
    return Arrays.copyOf(in.array(), in.position());
  }

  /** Answers one text command, or returns false if it has not arrived whole. */
  private boolean text() {
    String text = new String(in.array(), in.position(), in.remaining(), ISO_8859_1);
    int start = text.indexOf('\n') + 1;
    if (start == 0) {
      return false;
    }
    List<String> words =
        Splitter.on(' ').omitEmptyStrings().splitToList(text.substring(0, start).strip());
    if (words.size() < 5 || !words.get(0).equals("set") || !words.get(4).matches("\\d{1,9}")) {
      in.position(in.position() + start);
      reply(UNAUTHENTICATED);
      return true;
    }
    int end = start + Integer.parseInt(words.get(4));
    if (end + 2 > MAX_BYTES) {
      dismiss(UNAUTHENTICATED);
      return true;
    }
    if (end + 2 > text.length()) {
      return false;
    }
    in.position(in.position() + end + 2);
    String token = text.substring(start, end);
    int space = token.indexOf(' ');
    if (!text.startsWith("\r\n", end)) {
      reply("CLIENT_ERROR bad command line termination");
    } else if (space < 0) {
      reply("CLIENT_ERROR bad authentication token format");
    } else {
      boolean known = check(token.substring(0, space), token.substring(space + 1));
      reply(known ? "STORED" : "CLIENT_ERROR authentication failure");
    }
    return true;
  }

  /** Answers one packet, or returns false if it has not arrived whole. */
  private boolean binary() {
    if (in.remaining() < HEADER) {
      return false;
    }
    ByteBuffer header = in.slice(in.position(), HEADER);
    byte opcode = header.get(1);
    int keyAt = Byte.toUnsignedInt(header.get(4));
    int valueAt = keyAt + Short.toUnsignedInt(header.getShort(2));
    int length = header.getInt(8);
    boolean allowed = opcode == VERSION || opcode == LIST_MECHANISMS || opcode == AUTHENTICATE;
    if (!allowed || length < valueAt || length > MAX_BYTES - HEADER) {
      reply(header, AUTH_ERROR, "Auth failure.");
      state = State.DISMISSED;
      return true;
    }
    if (in.remaining() < HEADER + length) {
      return false;
    }
    String body = new String(in.array(), in.position() + HEADER, length, ISO_8859_1);
    in.position(in.position() + HEADER + length);
    if (opcode != AUTHENTICATE) {
      reply(header, SUCCESS, opcode == VERSION ? Decoder.VERSION : "PLAIN");
    } else if (plain(body.substring(keyAt, valueAt), body.substring(valueAt))) {
      reply(header, SUCCESS, "Authenticated");
    } else {
      reply(header, AUTH_ERROR, "Auth failure.");
    }
    return true;
  }

  /** RFC 4616. All users have the same rights, so the identity to act as makes no difference. */
  private boolean plain(String mechanism, String message) {
    List<String> parts = Splitter.on('\0').splitToList(message);
    return mechanism.equals("PLAIN") && parts.size() == 3 && check(parts.get(1), parts.get(2));
  }

  /** Does the same work whichever user is named, if any, and whichever part is wrong. */
  @SuppressWarnings("ShortCircuitBoolean") // A branch on the name would show in the time taken.
  private boolean check(String user, String password) {
    byte[] name = user.getBytes(ISO_8859_1);
    byte[] attempt = password.getBytes(ISO_8859_1);
    boolean known = false;
    for (Credentials candidate : users.get()) {
      boolean sameUser = MessageDigest.isEqual(name, candidate.user().getBytes(UTF_8));
      boolean samePassword = candidate.password().matches(attempt);
      known |= sameUser & samePassword;
    }
    if (known) {
      state = State.ADMITTED;
    } else if (++guesses == MAX_GUESSES) {
      state = State.DISMISSED;
    }
    return known;
  }

  private void dismiss(String line) {
    reply(line);
    state = State.DISMISSED;
  }

  private void reply(String line) {
    send((line + "\r\n").getBytes(US_ASCII));
  }

  private void reply(ByteBuffer request, short status, String value) {
    ByteBuffer packet = ByteBuffer.allocate(HEADER + value.length());
    packet.put(0, RESPONSE).put(1, request.get(1)).putShort(6, status).putInt(8, value.length());
    send(packet.putInt(12, request.getInt(12)).put(HEADER, value.getBytes(US_ASCII)).array());
  }

  private void send(byte[] reply) {
    out.writeBytes(reply);
    if (++replies == MAX_REPLIES && state == State.WAITING) {
      state = State.DISMISSED;
    }
  }
}
