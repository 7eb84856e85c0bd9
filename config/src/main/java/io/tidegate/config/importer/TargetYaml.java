package io.tidegate.config.importer;

import io.tidegate.config.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Spells a target as the keys of a route. */
final class TargetYaml {
  private TargetYaml() {}

  static List<String> lines(Target target) {
    if (target instanceof Target.Pool) {
      return entry("pool", target);
    }
    List<String> lines = new ArrayList<>(entry("pool", target.children().get(0)));
    if (target instanceof Target.Warm warm) {
      lines.addAll(block("warm", entry("from", warm.old())));
    } else if (target instanceof Target.Mirror mirror) {
      List<String> items =
          mirror.mirrors().stream().flatMap(other -> item(other).stream()).toList();
      lines.addAll(block("mirror", block("to", items)));
    } else if (target instanceof Target.Failover failover) {
      lines.addAll(block("failover", entry("to", failover.gutter())));
      lines.add("  max_ttl: " + failover.maxTtl() + "s");
      lines.add("  invalidate: " + failover.invalidate());
      lines.add("  on_miss: " + failover.onMiss());
    } else if (target instanceof Target.Near near) {
      lines.addAll(block("near", entry("pool", near.near())));
      lines.add("  max_ttl: " + near.maxTtl() + "s");
    } else if (target instanceof Target.ByCommand commands) {
      lines.add("commands:");
      commands
          .exceptions()
          .forEach((command, other) -> lines.addAll(indented(entry(command.label(), other))));
    } else if (target instanceof Target.Shadow shadow) {
      lines.addAll(block("shadow", entry("to", shadow.shadow())));
      lines.add(
          "  share: "
              + String.format(Locale.ROOT, "%.6f", shadow.share()).replaceFirst("\\.?0+$", ""));
    } else {
      Target.Rate rate = (Target.Rate) target;
      lines.add("rate:");
      new TreeMap<>(Map.of("gets", rate.gets(), "sets", rate.sets(), "deletes", rate.deletes()))
          .entrySet().stream()
              .filter(limit -> limit.getValue() > 0)
              .forEach(limit -> lines.add("  " + limit.getKey() + ": " + limit.getValue()));
    }
    return lines;
  }

  private static List<String> entry(String key, Target target) {
    return target instanceof Target.Pool pool
        ? List.of(key + ": " + Draft.quoted(pool.name()))
        : block(key, lines(target));
  }

  private static List<String> item(Target target) {
    if (target instanceof Target.Pool pool) {
      return List.of("- " + Draft.quoted(pool.name()));
    }
    List<String> lines = new ArrayList<>(indented(lines(target)));
    lines.set(0, "-" + lines.get(0).substring(1));
    return lines;
  }

  private static List<String> block(String key, List<String> lines) {
    return Stream.concat(Stream.of(key + ":"), indented(lines).stream()).toList();
  }

  private static List<String> indented(List<String> lines) {
    return lines.stream().map(line -> "  " + line).toList();
  }
}
