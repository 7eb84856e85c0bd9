package io.tidegate.config.importer;

import static io.tidegate.config.Printable.quote;

import io.tidegate.config.Address;
import io.tidegate.config.Printable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A value in a foreign config: text, a list or named values. Asking for another shape than it has
 * is refused.
 *
 * @param path its full name, for messages
 */
record Tree(
    String path,
    int line,
    @Nullable String scalar,
    @Nullable List<Tree> list,
    @Nullable Map<String, Tree> map) {

  static final int MEMCACHED_PORT = 11211;
  private static final int MAX_MILLIS = 604_800_000;

  static String below(String path, String key) {
    return path.isEmpty() ? key : path + "." + key;
  }

  /** Adds a named value while parsing. */
  static void put(Map<String, Tree> map, String key, Tree value) {
    Tree first = map.putIfAbsent(key, value);
    if (first != null) {
      throw value.refusal("is already set on line " + first.line + "; remove one of them");
    }
  }

  Refusal refusal(String message) {
    return new Refusal(line, path.isEmpty() ? message : path + ": " + message);
  }

  String text() {
    if (scalar == null) {
      throw refusal("expected a single value");
    }
    if (scalar.indexOf('\uFFFD') >= 0) {
      throw refusal("has bytes that are not UTF-8; save the file as UTF-8");
    }
    return scalar;
  }

  /** Text that is hashed or matched, and so must reach the new config byte for byte. */
  String exactly(String text) {
    if (!text.equals(text.strip())
        || text.contains("$${")
        || !Printable.escape(text).equals(text)) {
      throw refusal(
          quote(text) + " has spaces or characters that a Tidegate config can't spell; rename it");
    }
    return text;
  }

  double number(double min, double max) {
    String text = text().strip();
    if (text.matches("\\d{1,12}(\\.\\d{1,20})?([eE][+-]?\\d{1,2})?")) {
      double number = Double.parseDouble(text);
      if (number >= min && number <= max) {
        return number;
      }
    }
    throw refusal(quote(text) + " is not a number from " + (long) min + " to " + (long) max);
  }

  int integer(int min, int max) {
    if (!text().strip().matches("\\d+(\\.0)?")) {
      throw refusal(quote(text()) + " is not a whole number; write digits only");
    }
    return (int) number(min, max);
  }

  /** A timeout, of at most the seven days that a Tidegate config allows. */
  int millis() {
    return integer(1, MAX_MILLIS);
  }

  boolean bool() {
    return switch (text().strip().toLowerCase(Locale.ROOT)) {
      case "true" -> true;
      case "false" -> false;
      default -> throw refusal(quote(text()) + " is neither true nor false");
    };
  }

  Address address(String text) {
    try {
      return Address.parse(text, MEMCACHED_PORT);
    } catch (IllegalArgumentException e) {
      throw refusal(String.valueOf(e.getMessage()));
    }
  }

  /** The items of a list that must have some. */
  List<Tree> items() {
    if (list == null || list.isEmpty()) {
      throw refusal("expected a list with at least one item");
    }
    return list;
  }

  Map<String, Tree> entries() {
    if (map == null) {
      throw refusal("expected keys and their values");
    }
    return map;
  }

  Optional<Tree> find(String key) {
    return Optional.ofNullable(entries().get(key));
  }

  Tree require(String key) {
    return find(key).orElseThrow(() -> refusal("has no " + quote(key)));
  }

  /** The values under every key but the given ones. */
  List<Tree> besides(Set<String> keys) {
    return entries().entrySet().stream()
        .filter(entry -> !keys.contains(entry.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }
}
