package io.tidegate.view;

import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the JSON of stored state strictly. Damage is an {@link IllegalArgumentException}, whose
 * message reads on from the name of the file.
 */
public final class StoredJson {
  private StoredJson() {}

  /** Parses an object that says which format it has, and refuses any but the given one. */
  public static JsonObject parse(String text, int format) {
    JsonObject json = parse(text);
    int found = field(json, "format", Integer.class);
    if (found != format) {
      throw new IllegalArgumentException(
          "it has format " + found + ", and this Tidegate reads only format " + format);
    }
    return json;
  }

  static JsonObject parse(String text) {
    try {
      if (Json.decodeValue(text) instanceof JsonObject json) {
        return json;
      }
    } catch (DecodeException e) {
      throw new IllegalArgumentException("it is not a JSON object", e);
    }
    throw new IllegalArgumentException("it is not a JSON object");
  }

  public static <T> T field(JsonObject json, String key, Class<T> type) {
    return cast(json.getValue(key), key, type);
  }

  /** The items of a field that is a list of objects. */
  public static Stream<JsonObject> objects(JsonObject json, String key) {
    return field(json, key, JsonArray.class).stream().map(v -> cast(v, key, JsonObject.class));
  }

  static IllegalArgumentException invalid(String key) {
    return new IllegalArgumentException("\"" + key + "\" is missing or invalid");
  }

  private static <T> T cast(@Nullable Object value, String key, Class<T> type) {
    if (value == null || !type.isInstance(value)) {
      throw invalid(key);
    }
    return type.cast(value);
  }
}
