package io.tidegate.config.importer;

import static io.tidegate.config.Printable.quote;

import io.tidegate.config.Target;
import io.tidegate.config.Target.Command;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Turns mcrouter's route handles into targets. */
final class McrouterHandles {
  private static final int MAX_DEPTH = 20;
  private static final int MAX_HANDLES = 20_000;
  private static final int MAX_CHILDREN = 64;
  private static final int MAX_TTL = 604_800;
  private static final int MAX_RATE = 100_000_000;

  /** Settings that do not decide where a key lives. */
  private static final Set<String> HARMLESS =
      Set.of(
          "asynclog",
          "exptime",
          "failover_count",
          "failover_errors",
          "failover_limit",
          "failover_policy",
          "failover_tagging",
          "settings",
          "ncacheExptime",
          "ncacheUpdatePeriod",
          "max_outstanding",
          "return_best_on_error",
          "thread_local_failover");

  private final McrouterPools pools;
  private final Draft draft;
  private final Map<String, Tree> named = new HashMap<>();
  private int depth;
  private int handles;

  McrouterHandles(Tree config, McrouterPools pools, Draft draft) {
    this.pools = pools;
    this.draft = draft;
    config
        .find("named_handles")
        .ifPresent(
            all -> {
              if (all.list() == null) {
                named.putAll(all.entries());
              } else {
                all.list()
                    .forEach(handle -> named.putIfAbsent(handle.require("name").text(), handle));
              }
            });
  }

  /** The root's targets, by the prefix of their keys. */
  Map<String, Target> byPrefix(Tree root) {
    Tree handle = expand(root);
    if (!type(handle).equals("PrefixSelectorRoute")) {
      return Map.of("", target(root));
    }
    only(handle, "policies", "wildcard");
    Map<String, Target> routes = new LinkedHashMap<>();
    handle
        .find("policies")
        .ifPresent(
            policies ->
                policies
                    .entries()
                    .forEach((prefix, child) -> routes.put(child.exactly(prefix), target(child))));
    handle.find("wildcard").ifPresent(child -> routes.putIfAbsent("", target(child)));
    if (routes.isEmpty()) {
      throw handle.refusal("has no policies and no wildcard");
    }
    return routes;
  }

  private Target target(Tree written) {
    if (++depth > MAX_DEPTH || ++handles > MAX_HANDLES) {
      throw written.refusal(
          "the routes are too deep or too many; does a named handle contain itself?");
    }
    Tree handle = expand(written);
    String type = type(handle);
    Target target =
        switch (type) {
          case "PoolRoute" -> poolRoute(handle);
          case "HashRoute" -> hashRoute(handle);
          case "FailoverRoute", "MissFailoverRoute", "LatestRoute" -> failover(handle, type);
          case "FailoverWithExptimeRoute" -> gutter(handle);
          case "AllSyncRoute",
              "AllInitialRoute",
              "AllFastestRoute",
              "AllMajorityRoute",
              "AllAsyncRoute" ->
              mirror(handle);
          case "WarmUpRoute" -> warm(handle);
          case "L1L2CacheRoute" -> near(handle);
          case "OperationSelectorRoute", "PrefixPolicyRoute" -> byCommand(handle);
          case "PrefixSelectorRoute" ->
              throw handle.refusal("PrefixSelectorRoute must be the root");
          default ->
              throw handle.refusal(
                  quote(type)
                      + " has no equivalent, and without it keys would go elsewhere; see docs/migrating.md");
        };
    depth--;
    return target;
  }

  /** A handle as a block: its name looked up, or its short form, such as PoolRoute|A, spelt out. */
  private Tree expand(Tree written) {
    if (written.map() != null) {
      Tree earlier =
          written.find("name").map(name -> named.putIfAbsent(name.text(), written)).orElse(null);
      return earlier == null || earlier.map() == null ? written : earlier;
    }
    Tree handle = named.getOrDefault(written.text(), written);
    if (handle.map() != null) {
      return handle;
    }
    String[] parts = handle.text().split("\\|", 2);
    if (!parts[0].equals("Pool") && !parts[0].strip().endsWith("Route")) {
      throw handle.refusal(
          quote(parts[0]) + " is neither a handle's name nor a type such as PoolRoute");
    }
    Map<String, Tree> block = new HashMap<>();
    block.put("type", new Tree(handle.path(), handle.line(), parts[0], null, null));
    if (parts.length > 1) {
      block.put(
          parts[0].equals("PoolRoute") || parts[0].equals("Pool") ? "pool" : "children",
          new Tree(handle.path(), handle.line(), parts[1], null, null));
    }
    return new Tree(handle.path(), handle.line(), null, null, block);
  }

  private static String type(Tree handle) {
    return handle.require("type").text().strip();
  }

  /** Among children, {@code Pool|A} stands for each of the pool's servers. */
  private List<Target> children(Tree value) {
    List<Target> children = new ArrayList<>();
    for (Tree child : value.list() == null ? List.of(value) : value.items()) {
      Tree handle = expand(child);
      children.addAll(
          type(handle).equals("Pool")
              ? pools.servers(poolOf(handle), child)
              : List.of(target(child)));
    }
    if (children.size() > MAX_CHILDREN) {
      throw value.refusal("more than " + MAX_CHILDREN + " children; use a pool with replicas");
    }
    return children;
  }

  private String poolOf(Tree handle) {
    Tree pool = handle.find("pool").orElse(handle);
    return pool.map() == null ? pool.text() : pools.define(pool);
  }

  private Target poolRoute(Tree handle) {
    only(handle, "pool", "hash", "rates", "shadows");
    handle.find("hash").ifPresent(McrouterPools::requireCh3);
    Target target = pools.whole(poolOf(handle), handle);
    Tree shadows = handle.find("shadows").filter(all -> !List.of().equals(all.list())).orElse(null);
    for (Tree shadow : shadows == null ? List.<Tree>of() : shadows.items()) {
      target = shadow(target, shadow);
    }
    Tree rates = handle.find("rates").orElse(null);
    if (rates == null) {
      return target;
    }
    draft.note(
        rates, "the limits hold for the whole proxy, not each thread, with a burst of one second");
    rates
        .besides(Set.of("gets_rate", "sets_rate", "deletes_rate"))
        .forEach(other -> draft.note(other, "left out"));
    return new Target.Rate(
        target,
        rate(rates, "gets_rate"),
        rate(rates, "sets_rate"),
        rate(rates, "deletes_rate"),
        1000);
  }

  private static int rate(Tree rates, String key) {
    return rates
        .find(key)
        .map(rate -> (int) Math.max(1, Math.round(rate.number(0, MAX_RATE))))
        .orElse(0);
  }

  private Target shadow(Target inner, Tree shadow) {
    shadow
        .besides(Set.of("target", "key_fraction_range"))
        .forEach(other -> draft.note(other, "left out: the share is of the whole pool's keys"));
    List<Tree> range = shadow.find("key_fraction_range").map(Tree::items).orElse(List.of());
    double share = range.size() == 2 ? range.get(1).number(0, 1) - range.get(0).number(0, 1) : 0;
    if (share < 1e-6) {
      draft.note(shadow, "left out: its key_fraction_range holds no keys");
      return inner;
    }
    draft.note(shadow, "the same share of the keys is shadowed, but not the same keys");
    return new Target.Shadow(inner, target(shadow.require("target")), share);
  }

  private Target hashRoute(Tree handle) {
    only(handle, "children", "hash_func", "salt", "weights");
    McrouterPools.requireCh3(handle);
    Tree children = handle.require("children");
    Tree pool = children.list() == null ? children : children.items().get(0);
    if ((children.list() != null && children.items().size() > 1)
        || !type(expand(pool)).equals("Pool")) {
      throw children.refusal(
          "hashing over routes has no equivalent; only over one pool, as in \"Pool|A\"");
    }
    return pools.whole(poolOf(expand(pool)), pool);
  }

  private Target failover(Tree handle, String type) {
    only(handle, "children");
    if (type.equals("LatestRoute")) {
      draft.note(
          handle,
          "every proxy tries the children in the order listed; a pool with replicas would spread the reads");
    }
    return chain(handle, children(handle.require("children")), 0, type.equals("MissFailoverRoute"));
  }

  private Target gutter(Tree handle) {
    only(handle, "normal", "failover", "failover_exptime");
    List<Target> all = new ArrayList<>(List.of(target(handle.require("normal"))));
    handle.find("failover").ifPresent(gutters -> all.addAll(children(gutters)));
    return chain(
        handle,
        all,
        handle.find("failover_exptime").map(ttl -> ttl.integer(0, MAX_TTL)).orElse(60),
        false);
  }

  private Target chain(Tree handle, List<Target> all, int maxTtl, boolean onMiss) {
    if (all.size() == 1) {
      return all.get(0);
    }
    draft.note(
        handle,
        "as in mcrouter, a failover target may hold stale values; if it is a gutter, set invalidate to true");
    return new Target.Failover(
        all.get(0),
        chain(handle, all.subList(1, all.size()), maxTtl, onMiss),
        maxTtl,
        false,
        onMiss);
  }

  private Target mirror(Tree handle) {
    only(handle, "children");
    List<Target> all = children(handle.require("children"));
    draft.note(
        handle,
        "a write waits for every child and gets the first one's answer; a read asks the first that is up");
    return all.size() == 1 ? all.get(0) : new Target.Mirror(all.get(0), all.subList(1, all.size()));
  }

  private Target warm(Tree handle) {
    only(handle, "cold", "warm");
    draft.note(
        handle,
        "copies keep their TTL, and a write also deletes its key in the warm pool, so that no old value returns");
    return new Target.Warm(target(handle.require("cold")), target(handle.require("warm")));
  }

  private Target near(Tree handle) {
    only(handle, "l1", "l2", "upgradingL1Exptime");
    draft.note(handle, "a write that takes this route is stored in l2, and deleted in l1");
    return new Target.Near(
        target(handle.require("l2")),
        target(handle.require("l1")),
        handle.require("upgradingL1Exptime").integer(0, MAX_TTL));
  }

  private Target byCommand(Tree handle) {
    only(handle, "default_policy", "operation_policies");
    Target usual = target(handle.require("default_policy"));
    Map<Command, Target> all = new EnumMap<>(Command.class);
    handle
        .find("operation_policies")
        .map(Tree::entries)
        .orElse(Map.of())
        .forEach(
            (name, child) -> {
              Optional<Command> command =
                  Arrays.stream(Command.values())
                      .filter(known -> known.label().equals(name))
                      .findFirst();
              if (command.isPresent()) {
                all.put(command.get(), target(child));
              } else if (name.matches("lease[-_][gs]et|metaget|gats|flush[-_]?(all|re)")) {
                draft.note(child, "left out: Tidegate does not route this command by itself");
              } else {
                throw child.refusal("not a command that mcrouter routes; correct its name");
              }
            });
    // In mcrouter these two do not follow get and set.
    if (all.containsKey(Command.GET)) {
      all.putIfAbsent(Command.GETS, usual);
    }
    if (all.containsKey(Command.SET)) {
      all.putIfAbsent(Command.CAS, usual);
    }
    return all.isEmpty() ? usual : new Target.ByCommand(usual, all);
  }

  /** Accounts for each of the handle's settings other than the given ones. */
  private void only(Tree handle, String... read) {
    handle
        .entries()
        .forEach(
            (key, value) -> {
              if (HARMLESS.contains(key)) {
                draft.note(value, "left out");
              } else if (!key.equals("type")
                  && !key.equals("name")
                  && !List.of(read).contains(key)) {
                throw value.refusal(
                    "has no equivalent, and may decide where keys go; correct or remove it");
              }
            });
  }
}
