package io.tidegate.rig;

import io.tidegate.config.Address;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.Predicate;

/** A client of a proxy's admin port. */
public record Admin(Address address) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  public HttpResponse<String> get(String path) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://" + address + path))
            .timeout(Wait.PATIENCE)
            .build();
    try {
      return HTTP.send(request, HttpResponse.BodyHandlers.ofString());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  public JsonObject status() {
    return new JsonObject(get("/api/status").body());
  }

  public JsonObject pool(String name) {
    return status().getJsonObject("pools").getJsonObject(name);
  }

  /** A server's state, such as {@code up}, or {@code absent} if the pool does not list it. */
  public String state(String pool, Address server) {
    return pool(pool).getJsonArray("servers").stream()
        .map(JsonObject.class::cast)
        .filter(entry -> entry.getString("address").equals(server.toString()))
        .map(entry -> entry.getString("state"))
        .findFirst()
        .orElse("absent");
  }

  /** The sum of the samples of a metric whose lines hold all the given labels. */
  public double metric(String name, String... labels) {
    return get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
        .filter(line -> Arrays.stream(labels).allMatch(line::contains))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }

  /** Polls the status until it passes the test, and returns the one that did. */
  public JsonObject await(String what, Duration limit, Predicate<JsonObject> test) {
    JsonObject[] last = {new JsonObject()};
    Wait.until(
        () -> what + "; the status is " + last[0],
        limit,
        () -> {
          last[0] = status();
          return test.test(last[0]);
        });
    return last[0];
  }

  public void awaitState(String pool, Address server, String state) {
    Wait.until(
        () -> server + " to be " + state + "; the status is " + status(),
        Wait.PATIENCE,
        () -> state(pool, server).equals(state));
  }

  /** Waits until the saved config has been read, and no pool has a transition left to run. */
  public JsonObject awaitSettled(Duration limit) {
    return await("every pool to settle", limit, Admin::isSettled);
  }

  public JsonObject awaitSettled() {
    return awaitSettled(Wait.PATIENCE);
  }

  public static boolean isSettled(JsonObject status) {
    JsonObject pools = status.getJsonObject("pools");
    return !status.getJsonObject("config").getBoolean("pending")
        && pools.fieldNames().stream().allMatch(n -> pools.getJsonObject(n).getBoolean("settled"));
  }
}
