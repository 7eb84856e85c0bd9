package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.tidegate.config.Address;

/**
 * Binds CAS tokens to their node. Every memcached counts from one, so a token from one node would
 * sooner or later succeed on another. Clients see it shifted by an offset below 2^52, which keeps
 * it exact in languages whose numbers are doubles.
 */
public record CasOffset(long offset) {
  /** The same for a given node in every proxy. */
  public static CasOffset of(Address node) {
    return new CasOffset(
        Hashing.farmHashFingerprint64().hashString(node.toString(), UTF_8).asLong() >>> 12);
  }

  /** Zero means "no token" in both directions. */
  long toClient(long token) {
    return token == 0 ? 0 : token + offset;
  }

  long toNode(long token) {
    if (token == 0) {
      return 0;
    }
    return token == offset ? -1 : token - offset;
  }
}
