package io.tidegate.view;

import io.tidegate.config.Address;
import io.tidegate.config.Server;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The overrides within a view's JSON form. A node in use is written as its place in the layout. */
final class OverridesJson {
  private OverridesJson() {}

  static JsonObject encode(Layout.Spec spec) {
    Overrides overrides = spec.overrides();
    List<Address> nodes = spec.addresses();
    JsonArray keys = new JsonArray();
    overrides
        .hotKeys()
        .forEach(
            (key, copies) ->
                keys.add(
                    JsonObject.of(
                        "key",
                        key,
                        "copies",
                        new JsonArray(copies.stream().map(nodes::indexOf).toList()))));
    JsonArray moves = new JsonArray();
    overrides
        .moves()
        .forEach(
            (cachelet, move) ->
                moves.add(
                    new JsonObject()
                        .put("origin", nodes.indexOf(cachelet.origin()))
                        .put("slice", cachelet.slice())
                        .put("to", nodes.indexOf(move.to()))
                        .put(
                            "lender",
                            move.lender() == null ? null : nodes.indexOf(move.lender()))));
    return new JsonObject()
        .put("hot_keys", keys)
        .put("moves", moves)
        .put("parked", ViewJson.addresses(overrides.parked()))
        .put("drafted", ViewJson.addresses(overrides.drafted()));
  }

  static Overrides decode(JsonObject json, List<Server> servers) {
    Map<String, List<Address>> keys = new LinkedHashMap<>();
    for (JsonObject hot : StoredJson.objects(json, "hot_keys").toList()) {
      keys.put(
          StoredJson.field(hot, "key", String.class),
          StoredJson.field(hot, "copies", JsonArray.class).stream()
              .map(copy -> node(copy, "copies", servers))
              .toList());
    }
    Map<Cachelet, Cachelet.Move> moves = new LinkedHashMap<>();
    for (JsonObject move : StoredJson.objects(json, "moves").toList()) {
      int slice = StoredJson.field(move, "slice", Integer.class);
      if (slice < 0 || slice >= Cachelet.SLICES) {
        throw StoredJson.invalid("slice");
      }
      Object lender = move.getValue("lender");
      moves.put(
          new Cachelet(node(move.getValue("origin"), "origin", servers), slice),
          new Cachelet.Move(
              node(move.getValue("to"), "to", servers),
              lender == null ? null : node(lender, "lender", servers)));
    }
    return new Overrides(
        keys,
        moves,
        ViewJson.readAddresses(json, "parked"),
        ViewJson.readAddresses(json, "drafted"));
  }

  private static Address node(@Nullable Object place, String key, List<Server> servers) {
    if (place instanceof Integer index && index >= 0 && index < servers.size()) {
      return servers.get(index).address();
    }
    throw StoredJson.invalid(key);
  }
}
