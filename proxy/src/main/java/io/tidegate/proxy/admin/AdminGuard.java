package io.tidegate.proxy.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.Secret;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides who may use the admin port. With a token, that is all there is to it: a browser adds none
 * by itself. Without one the port is on loopback, where the danger is a web page that the operator
 * has open, which could post to it, or read from it under a name of its own (DNS rebinding).
 */
final class AdminGuard {
  /** The health checks, and a page that holds no data. */
  private static final Set<String> OPEN = Set.of("/healthz", "/readyz", "/");

  private static final String BEARER = "Bearer ";

  /** An HTTP status, and what to tell the client. */
  record Refusal(int status, String why) {}

  private AdminGuard() {}

  /**
   * Null if the request may go ahead.
   *
   * @param bound where the port was bound, which a later config does not change
   */
  static @Nullable Refusal check(HttpServerRequest request, Address bound, @Nullable Secret token) {
    if (OPEN.contains(String.valueOf(request.path()))) {
      return null;
    }
    if (token != null) {
      return carries(request.getHeader("Authorization"), token)
          ? null
          : new Refusal(401, "this needs the admin token, as \"Authorization: Bearer TOKEN\"");
    }
    if (!bound.isLoopback()) {
      return new Refusal(403, "the port is not on loopback; set admin_token, or restart");
    }
    String host = request.getHeader("Host");
    if (host != null && !isLoopback(host)) {
      return new Refusal(403, "ask for localhost or a loopback address, or set admin_token");
    }
    boolean reads =
        request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
    return reads || isSameOrigin(request, host)
        ? null
        : new Refusal(403, "another site's page may not post here");
  }

  private static boolean carries(@Nullable String header, Secret token) {
    return header != null
        && header.regionMatches(true, 0, BEARER, 0, BEARER.length())
        && token.matches(header.substring(BEARER.length()).strip().getBytes(UTF_8));
  }

  private static boolean isLoopback(String host) {
    try {
      return Address.parse(host, 0).isLoopback();
    } catch (IllegalArgumentException malformed) {
      return false;
    }
  }

  /** Programs other than browsers send neither header. */
  private static boolean isSameOrigin(HttpServerRequest request, @Nullable String host) {
    String origin = request.getHeader("Origin");
    String site = request.getHeader("Sec-Fetch-Site");
    return (origin == null || origin.equalsIgnoreCase("http://" + host))
        && (site == null || site.equals("same-origin"));
  }
}
