package io.tidegate.migrator.tune;

import io.tidegate.config.Address;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import org.jspecify.annotations.Nullable;

/**
 * What the loops last saw and decided, in the form of {@code /api/status}. The coordinator shares
 * it with every proxy.
 *
 * @param servers by address, each node's load and memory
 * @param autoscale null until the autoscaler has a curve
 * @param counts by loop, how many decisions were acted on and how many were advice
 */
public record TuningStatus(
    JsonArray hotKeys,
    JsonObject servers,
    JsonArray curve,
    @Nullable JsonObject autoscale,
    JsonArray decisions,
    JsonObject counts) {

  /** Reads a status. No bytes, or bytes of some other version, read as an empty one. */
  public static TuningStatus decode(byte[] bytes) {
    try {
      return of(bytes.length == 0 ? new JsonObject() : new JsonObject(Buffer.buffer(bytes)));
    } catch (DecodeException | ClassCastException e) {
      return of(new JsonObject());
    }
  }

  private static TuningStatus of(JsonObject json) {
    return new TuningStatus(
        json.getJsonArray("hot_keys", new JsonArray()),
        json.getJsonObject("servers", new JsonObject()),
        json.getJsonArray("curve", new JsonArray()),
        json.getJsonObject("autoscale"),
        json.getJsonArray("decisions", new JsonArray()),
        json.getJsonObject("counts", new JsonObject()));
  }

  /** One node's {@code load} and {@code memory}; empty if it has not been measured. */
  public JsonObject server(Address node) {
    return servers.getJsonObject(node.toString(), new JsonObject());
  }

  byte[] encode() {
    return JsonObject.of(
            "hot_keys",
            hotKeys,
            "servers",
            servers,
            "curve",
            curve,
            "autoscale",
            autoscale,
            "decisions",
            decisions,
            "counts",
            counts)
        .toBuffer()
        .getBytes();
  }
}
