package io.tidegate.view.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Authenticates messages with the cluster's secret. The code covers the recipient, whose id is new
 * at each start, so a recorded message is no use against another proxy or a later cluster.
 *
 * <pre>format (1) | kind (1) | sender's length (1) | sender | body | HMAC-SHA256 (32)</pre>
 */
final class Seal {
  /** Raised only for a change that {@link Codec}'s rules do not allow. */
  static final int FORMAT = 1;

  /** The kind that tells a stranger so. It has no body, and is never answered. */
  private static final int REBUFF = 0xff;

  private static final int HEADER = 3;
  private static final int CODE = 32;

  private final HashFunction hmac;

  /** What arrived. */
  sealed interface Opened {}

  /** A message from a proxy that has the secret. */
  record Genuine(String from, Message message) implements Opened {}

  /** Bytes from one that has another secret or format. Its name is only a claim. */
  record Foreign(String from, boolean isRebuff, String why) implements Opened {}

  Seal(String cluster, String secret) {
    byte[] key =
        Hashing.hmacSha256(secret.getBytes(UTF_8))
            .hashString("tidegate " + cluster, UTF_8)
            .asBytes();
    hmac = Hashing.hmacSha256(key);
  }

  byte[] close(String from, String to, Message message) {
    return close(
        from, to, Message.KINDS.indexOf(message.getClass()), Codec.encode((Record) message));
  }

  byte[] rebuff(String from, String to) {
    return close(from, to, REBUFF, new byte[0]);
  }

  /**
   * Checks the code before it reads the body.
   *
   * @return null for what has no sender, or is of a kind that this version does not know
   */
  @Nullable Opened open(String self, byte[] bytes) {
    if (bytes.length < HEADER + CODE || bytes.length < HEADER + (bytes[2] & 0xff) + CODE) {
      return null;
    }
    int kind = bytes[1] & 0xff;
    int body = HEADER + (bytes[2] & 0xff);
    int end = bytes.length - CODE;
    String from = new String(bytes, HEADER, body - HEADER, UTF_8);
    if (!MessageDigest.isEqual(
        code(self, bytes, end), Arrays.copyOfRange(bytes, end, bytes.length))) {
      return new Foreign(from, kind == REBUFF, "cluster.secret differs from that of other proxies");
    }
    if (bytes[0] != FORMAT) {
      String why = "other proxies speak cluster format %d, and this version only format %d";
      return new Foreign(from, kind == REBUFF, why.formatted(bytes[0], FORMAT));
    }
    return kind < Message.KINDS.size()
        ? new Genuine(
            from, Codec.decode(Arrays.copyOfRange(bytes, body, end), Message.KINDS.get(kind)))
        : null;
  }

  private byte[] close(String from, String to, int kind, byte[] body) {
    byte[] sender = from.getBytes(UTF_8);
    ByteBuffer out = ByteBuffer.allocate(HEADER + sender.length + body.length + CODE);
    out.put((byte) FORMAT).put((byte) kind).put((byte) sender.length).put(sender).put(body);
    return out.put(code(to, out.array(), out.position())).array();
  }

  private byte[] code(String to, byte[] bytes, int length) {
    return hmac.newHasher()
        .putInt(to.length())
        .putString(to, UTF_8)
        .putBytes(bytes, 0, length)
        .hash()
        .asBytes();
  }
}
