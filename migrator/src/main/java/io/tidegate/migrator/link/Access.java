package io.tidegate.migrator.link;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Credentials;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * What a new connection to a node goes through before its first command: TLS, then a login.
 *
 * <p>The login is memcached's {@code -Y}. It looks like a {@code set}, so a node that wants none
 * would store the password. It is sent only after {@link #KNOCK} has been refused.
 *
 * @param tls gives a client's engine that verifies the node; null for a plain connection
 */
public record Access(@Nullable Supplier<SSLEngine> tls, @Nullable Credentials login) {
  public static final Access OPEN = new Access(null, null);

  /** The first command on a connection that has a login. Its answer is one line. */
  public static final String KNOCK = "version\r\n";

  /**
   * A batch of commands up to this size is one TLS record. A longer one must send its last byte in
   * a record of its own. memcached 1.6.18 may read only part of a record, and then waits for its
   * socket although OpenSSL holds the rest. A record that follows keeps the socket readable, and
   * one of a single byte can't be read in part.
   */
  public static final int ONE_RECORD = 8192;

  /** Whether this answer says that the node wants a login. */
  public static boolean isChallenge(String line) {
    return line.startsWith("CLIENT_ERROR unauthenticated");
  }

  /** The answer to a challenge. Key and expiry are ignored; this expiry would store nothing. */
  public byte[] loginCommand() {
    Credentials own = requireNonNull(login);
    String token = own.user() + " " + own.password().reveal();
    return ("set login 0 -1 " + token.getBytes(UTF_8).length + "\r\n" + token + "\r\n")
        .getBytes(UTF_8);
  }

  /** Judges the answer to the login. It is not quoted, since it could echo the password. */
  public void checkLogin(String line) throws AccessException {
    if (!line.equals("STORED")) {
      throw new AccessException(
          "it refused the password of user "
              + requireNonNull(login).user()
              + "; check the pool's auth");
    }
  }
}
