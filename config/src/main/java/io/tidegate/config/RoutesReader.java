package io.tidegate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads {@code routes}. */
final class RoutesReader {
  private static final int MAX_KEY = 250;

  private RoutesReader() {}

  static List<RouteConfig> read(Section top, Set<String> pools, Limits limits) {
    Optional<String> zone = top.get("zone").as(Scalars::label);
    return routes(top.get("routes"), pools, limits).stream()
        .map(route -> zone.map(own -> inZone(route, own)).orElse(route))
        .toList();
  }

  private static RouteConfig inZone(RouteConfig route, String zone) {
    return new RouteConfig(
        route.prefix(), new Target.Zone(route.target(), zone), route.enough(), route.deadline());
  }

  private static List<RouteConfig> routes(Value value, Set<String> pools, Limits limits) {
    List<Value> items = value.items();
    if (items.isEmpty()) {
      if (pools.size() > 1) {
        value.report(
            "is needed with several pools; say which keys go where, as in \"routes: [{prefix: '', pool: %s}]\""
                .formatted(pools.iterator().next()));
      }
      return pools.stream().map(pool -> RouteConfig.of("", pool)).toList();
    }
    List<RouteConfig> routes = new ArrayList<>();
    Map<String, Integer> prefixLines = new HashMap<>();
    for (Value item : items) {
      int problems = value.reading().problemCount();
      RouteConfig route = route(item.section(), pools, limits);
      Integer first =
          value.reading().problemCount() == problems
              ? prefixLines.putIfAbsent(route.prefix(), item.line())
              : null;
      if (first != null) {
        item.report(
            "the prefix "
                + Printable.quote(route.prefix())
                + " is a duplicate of that on line "
                + first
                + "; keep one of the routes");
      }
      routes.add(route);
    }
    return List.copyOf(routes);
  }

  private static RouteConfig route(Section section, Set<String> pools, Limits limits) {
    String prefix = section.get("prefix").as(RoutesReader::prefix).orElse("");
    return new RouteConfig(
        prefix,
        new TargetReader(pools, prefix.getBytes(UTF_8).length, limits.maxValue()).read(section),
        section.get("enough").as(Scalars::fraction).orElse(1.0),
        section.get("deadline").as(Scalars::timeout).orElse(null));
  }

  private static String prefix(String text) {
    if (text.getBytes(UTF_8).length > MAX_KEY
        || text.chars().anyMatch(c -> c == ' ' || Printable.isHidden(c))) {
      throw Scalars.not(
          text, "the start of a key: up to 250 bytes, with no spaces or control characters");
    }
    return text;
  }
}
