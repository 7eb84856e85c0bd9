package io.tidegate.config;

import io.tidegate.config.Target.Command;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads one route's target: its {@code pool}, wrapped in whichever behaviours it names. */
final class TargetReader {
  /** Also what ends a YAML alias that contains itself. */
  private static final int MAX_BLOCKS = 100;

  private static final int MAX_TTL = 60;
  private static final int MAX_RATE = 100_000_000;
  private static final int MAX_SPLIT_PREFIX = 200;
  private static final Target UNREADABLE = new Target.Pool("");

  private final Set<String> pools;
  private final int prefixLength;
  private final int maxValue;
  private int blocks;

  TargetReader(Set<String> pools, int prefixLength, int maxValue) {
    this.maxValue = maxValue;
    this.pools = pools;
    this.prefixLength = prefixLength;
  }

  /** The behaviours of one block wrap its pool in the order in which they are read here. */
  Target read(Section block) {
    Target target = target(block.require("pool", "name the pool that gets these keys"));
    target = warm(target, block.get("warm"));
    target = mirror(target, block.get("mirror"));
    target = failover(target, block.get("failover"));
    target = near(target, block.get("near"));
    target = commands(target, block.get("commands"));
    target = shadow(target, block.get("shadow"));
    target = split(target, block.get("split"));
    return rate(target, block.get("rate"));
  }

  private Target target(Value value) {
    if (!value.isSection()) {
      return value.as(this::pool).orElse(UNREADABLE);
    }
    if (++blocks > MAX_BLOCKS) {
      value.report(
          "one route may nest at most " + MAX_BLOCKS + " blocks; does an alias contain itself?");
      return UNREADABLE;
    }
    return read(value.section());
  }

  private Target pool(String name) {
    if (!pools.isEmpty() && !pools.contains(name)) {
      throw new IllegalArgumentException(
          "there is no pool " + Printable.quote(name) + "; " + Spelling.remedy(name, pools));
    }
    return new Target.Pool(name);
  }

  private Target warm(Target inner, Value value) {
    Value from = required(value, value.section(), "from");
    if (value.isAbsent()) {
      return inner;
    }
    if (!(inner instanceof Target.Pool)) {
      value.report("fills one pool; put it in the block whose pool is a name");
    }
    return new Target.Warm(inner, apart(from, inner.pools()));
  }

  private Target mirror(Target inner, Value value) {
    Value to = required(value, value.section(), "to");
    if (!to.isAbsent() && to.items().isEmpty()) {
      to.report("is empty; name the pools that get the writes too");
    }
    Set<String> taken = new HashSet<>(inner.pools());
    List<Target> mirrors =
        to.items().stream()
            .map(
                item -> {
                  Target mirror = apart(item, taken);
                  taken.addAll(mirror.pools());
                  return mirror;
                })
            .toList();
    return mirrors.isEmpty() ? inner : new Target.Mirror(inner, mirrors);
  }

  private Target failover(Target inner, Value value) {
    Section section = value.section();
    Target failover =
        new Target.Failover(
            inner,
            apart(required(value, section, "to"), inner.pools()),
            maxTtl(section),
            section.get("invalidate").as(Scalars::bool).orElse(true),
            section.get("on_miss").as(Scalars::bool).orElse(false));
    return value.isAbsent() ? inner : failover;
  }

  private Target near(Target inner, Value value) {
    Section section = value.section();
    Value pool = required(value, section, "pool");
    if (pool.isSection()) {
      pool.report("the near side is one pool; write its name");
    }
    Target near = new Target.Near(inner, apart(pool, inner.pools()), maxTtl(section));
    return value.isAbsent() ? inner : near;
  }

  private Target commands(Target inner, Value value) {
    if (value.isAbsent()) {
      return inner;
    }
    Section section = value.section();
    Map<Command, Target> exceptions = new EnumMap<>(Command.class);
    for (Command command : Command.values()) {
      Value entry = section.get(command.label());
      if (!entry.isAbsent()) {
        exceptions.put(command, target(entry));
      }
    }
    return new Target.ByCommand(inner, Collections.unmodifiableMap(exceptions));
  }

  private Target shadow(Target inner, Value value) {
    Section section = value.section();
    Target shadow =
        new Target.Shadow(
            inner,
            apart(required(value, section, "to"), inner.pools()),
            section.get("share").as(Scalars::fraction).orElse(1.0));
    return value.isAbsent() ? inner : shadow;
  }

  private Target split(Target inner, Value value) {
    if (!value.isAbsent() && prefixLength > MAX_SPLIT_PREFIX) {
      value.report(
          "the pieces' keys start with the route's prefix; shorten it to "
              + MAX_SPLIT_PREFIX
              + " bytes");
    }
    return value
        .as(Scalars.size(1 << 10, 1 << 30))
        .<Target>map(size -> new Target.Split(inner, size.intValue(), maxValue))
        .orElse(inner);
  }

  private static Target rate(Target inner, Value value) {
    Section section = value.section();
    Target rate =
        new Target.Rate(
            inner,
            section.get("gets").as(Scalars.integer(1, MAX_RATE)).orElse(0),
            section.get("sets").as(Scalars.integer(1, MAX_RATE)).orElse(0),
            section.get("deletes").as(Scalars.integer(1, MAX_RATE)).orElse(0),
            section.get("burst").as(Scalars.period(1)).orElse(Duration.ofSeconds(1)).toMillis());
    return value.isAbsent() ? inner : rate;
  }

  /** A key that the block needs if the block is there at all. */
  private static Value required(Value block, Section section, String key) {
    return block.isAbsent() ? section.get(key) : section.require(key, "name a pool");
  }

  /** A second target. One pool in two roles would have its writes undone or done twice. */
  private Target apart(Value value, Set<String> taken) {
    Target target = target(value);
    target.pools().stream()
        .filter(pool -> !pool.isEmpty() && taken.contains(pool))
        .forEach(
            pool ->
                value.report(
                    "the pool "
                        + Printable.quote(pool)
                        + " already gets these keys; name another"));
    return target;
  }

  private static int maxTtl(Section section) {
    return section
        .get("max_ttl")
        .as(
            text -> {
              Duration time = Scalars.period(0).apply(text);
              if (time.toMillisPart() != 0) {
                throw Scalars.not(text, "whole seconds, such as 10s, or 0 for no limit");
              }
              return (int) time.toSeconds();
            })
        .orElse(MAX_TTL);
  }
}
