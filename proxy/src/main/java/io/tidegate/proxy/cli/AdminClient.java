package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.Secret;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Asks a running proxy. Every fault becomes a {@link Failure} that says what to do. */
record AdminClient(Address address, @Nullable Secret token) {
  private static final int CONNECT_MILLIS = 5_000;
  private static final int MAX_REPLY_BYTES = 32 << 20;
  private static final Duration GET_TIMEOUT = Duration.ofSeconds(10);

  /** A plan may have to dump every node. */
  private static final Duration POST_TIMEOUT = Duration.ofMinutes(10);

  Reply status() {
    return get("/api/status", "pools");
  }

  /** Fetches an object, which must have the given field to pass for Tidegate's. */
  Reply get(String target, String field) {
    return exchange(target, null, field);
  }

  Reply post(String target, JsonObject body, String field) {
    return exchange(target, body, field);
  }

  private Reply exchange(String target, @Nullable JsonObject body, String field) {
    try {
      HttpURLConnection http =
          (HttpURLConnection)
              URI.create("http://" + address + target).toURL().openConnection(Proxy.NO_PROXY);
      http.setInstanceFollowRedirects(false);
      http.setConnectTimeout(CONNECT_MILLIS);
      http.setReadTimeout((int) (body == null ? GET_TIMEOUT : POST_TIMEOUT).toMillis());
      http.setRequestProperty("Accept", "application/json");
      if (token != null) {
        http.setRequestProperty("Authorization", "Bearer " + token.reveal());
      }
      if (body != null) {
        http.setRequestProperty("Content-Type", "application/json");
        http.setDoOutput(true);
        try (OutputStream out = http.getOutputStream()) {
          out.write(body.encode().getBytes(UTF_8));
        }
      }
      return read(http, field);
    } catch (IOException e) {
      String cause = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
      throw new Failure(
          Failure.UNREACHABLE,
          "no answer from %s (%s). Is the proxy running? Give its admin address with --admin"
              .formatted(address, cause));
    }
  }

  private Reply read(HttpURLConnection http, String field) throws IOException {
    int status = http.getResponseCode();
    Reply reply;
    try (InputStream in = status < 400 ? http.getInputStream() : http.getErrorStream()) {
      reply = decode(in == null ? "" : new String(in.readNBytes(MAX_REPLY_BYTES), UTF_8));
    }
    if (status == HttpURLConnection.HTTP_OK && reply.has(field)) {
      return reply;
    }
    if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
      throw new Failure(
          Failure.FAILED,
          (token == null ? "the proxy needs its admin token" : "the proxy refused the admin token")
              + "; give it with $TIDEGATE_ADMIN_TOKEN, --token-file or --token");
    }
    if (reply.has("error")) {
      throw new Failure(Failure.FAILED, "the proxy refused: " + reply.text("error"));
    }
    throw new Failure(
        Failure.UNREACHABLE,
        "%s does not answer like Tidegate's admin port (HTTP %d); check --admin"
            .formatted(address, status));
  }

  private static Reply decode(String body) {
    try {
      return new Reply(body.startsWith("{") ? new JsonObject(body) : new JsonObject());
    } catch (DecodeException e) {
      return new Reply(new JsonObject());
    }
  }
}
