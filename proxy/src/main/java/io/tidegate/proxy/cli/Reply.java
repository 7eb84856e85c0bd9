package io.tidegate.proxy.cli;

import io.tidegate.config.Printable;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An object in the proxy's JSON. Its text comes out escaped, so whatever is printed from one is
 * safe for a terminal. A field that is absent or of another type reads as empty.
 */
record Reply(JsonObject json) {
  /** The field as text, or "" if it has none. */
  String text(String field) {
    return printable(json.getValue(field));
  }

  double number(String field) {
    return json.getValue(field) instanceof Number number ? number.doubleValue() : 0;
  }

  boolean is(String field) {
    return json.getValue(field) instanceof Boolean flag && flag;
  }

  boolean has(String field) {
    return json.getValue(field) != null;
  }

  /** The lines of a field that holds several. */
  List<String> lines(String field) {
    return Objects.toString(json.getValue(field), "").lines().map(Printable::escape).toList();
  }

  List<String> texts(String field) {
    return items(field).map(Reply::printable).toList();
  }

  Reply object(String field) {
    return of(json.getValue(field));
  }

  List<Reply> objects(String field) {
    return items(field).map(Reply::of).toList();
  }

  /** The objects of a field that holds them by name. */
  Map<String, Reply> named(String field) {
    Map<String, Reply> named = new LinkedHashMap<>();
    object(field).json.forEach(entry -> named.put(printable(entry.getKey()), of(entry.getValue())));
    return named;
  }

  /** JSON with every character outside ASCII escaped; the encoder sees to those below a space. */
  String pretty() {
    StringBuilder out = new StringBuilder();
    json.encodePrettily()
        .chars()
        .forEach(c -> out.append(c < 0x7f ? Character.toString(c) : String.format("\\u%04x", c)));
    return out.toString();
  }

  private Stream<Object> items(String field) {
    return json.getValue(field) instanceof JsonArray array ? array.stream() : Stream.empty();
  }

  private static Reply of(@Nullable Object value) {
    return new Reply(value instanceof JsonObject object ? object : new JsonObject());
  }

  private static String printable(@Nullable Object value) {
    return Printable.escape(Objects.toString(value, ""));
  }
}
