package io.tidegate.config.importer;

import static io.tidegate.config.Printable.quote;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.HashKind;
import io.tidegate.config.PlacementKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Imports one memcached pool of a twemproxy config. */
public final class Twemproxy {
  private static final int MAX_WEIGHT = 1_000_000;

  /** twemproxy cuts a ring label short from about here. */
  private static final int MAX_NAME = 260;

  private static final Pattern TCP = Pattern.compile("(\\S+):(\\d{1,5}):(\\d{1,9})(?: +(\\S+))?");
  private static final Pattern UNIX = Pattern.compile("(/.*):(\\d{1,9})(?: +(\\S+))?");

  private static final Set<String> CARRIED =
      Set.of(
          "listen",
          "hash",
          "hash_tag",
          "distribution",
          "timeout",
          "client_connections",
          "redis",
          "auto_eject_hosts",
          "servers");

  private static final Map<String, String> LEFT_OUT =
      Map.of(
          "backlog", "Tidegate's is 4096",
          "preconnect", "Tidegate connects by itself",
          "server_connections", "Tidegate has one to each node for each thread",
          "server_retry_timeout", "Tidegate probes a failed node until it answers",
          "server_failure_limit", "Tidegate's health checks decide when a node is down",
          "tcpkeepalive", "it is always on",
          "reuseport", "one Tidegate serves on several threads",
          "redis_auth", "it is for Redis",
          "redis_db", "it is for Redis");

  private final Draft draft;

  private Twemproxy(String fileName) {
    draft = new Draft(fileName, "twemproxy");
  }

  /**
   * Imports the text of the named file.
   *
   * @param pool which pool; it may be null if only one is for memcached
   */
  public static Imported read(String text, String fileName, @Nullable String pool)
      throws ConfigException {
    try {
      Twemproxy importer = new Twemproxy(fileName);
      Tree pools = Trees.yaml(text);
      String name = importer.choose(pools, pool);
      importer.write(name, pools.require(name));
      return importer.draft.finish();
    } catch (Refusal e) {
      throw e.in(fileName);
    }
  }

  private String choose(Tree pools, @Nullable String wanted) {
    if (pools.map() == null) {
      throw pools.refusal("not a twemproxy config, which names each pool and then its settings");
    }
    List<String> memcached = new ArrayList<>();
    List<String> redis = new ArrayList<>();
    pools
        .entries()
        .forEach(
            (name, pool) ->
                (pool.find("redis").map(Tree::bool).orElse(false) ? redis : memcached).add(name));
    if (memcached.isEmpty()) {
      throw pools.refusal(
          "has no memcached pool"
              + (redis.isEmpty()
                  ? ""
                  : ", and Tidegate does not speak Redis: " + String.join(", ", redis)));
    }
    if (wanted == null ? memcached.size() > 1 : !memcached.contains(wanted)) {
      throw pools.refusal(
          (wanted == null
                  ? "its pools listen on ports of their own, while Tidegate routes by a key's prefix, so each needs its own proxy"
                  : "has no memcached pool " + quote(wanted))
              + "; choose with --pool from "
              + String.join(", ", memcached));
    }
    String chosen = wanted == null ? memcached.get(0) : wanted;
    redis.forEach(
        name ->
            draft.note(
                pools.require(name),
                "left out: Tidegate does not speak Redis, so keep twemproxy for this pool"));
    memcached.stream()
        .filter(name -> !name.equals(chosen))
        .forEach(
            name ->
                draft.note(
                    pools.require(name),
                    "left out: import it with --pool, for a proxy of its own"));
    return chosen;
  }

  private void write(String name, Tree pool) {
    pool.entries()
        .forEach(
            (key, value) -> {
              if (LEFT_OUT.containsKey(key)) {
                draft.note(value, "left out: " + LEFT_OUT.get(key));
              } else if (!CARRIED.contains(key)) {
                throw value.refusal(
                    "not a setting of twemproxy 0.5, so its effect on routing is unknown; correct or remove it");
              }
            });
    draft.line("listen: " + Draft.quoted(listen(pool.require("listen")).toString()));
    pool.find("client_connections")
        .map(limit -> limit.integer(0, Integer.MAX_VALUE))
        .filter(limit -> limit > 0)
        .ifPresent(limit -> draft.line("limits: {max_connections: " + limit + "}"));
    draft.line("pools:");
    draft.line("  " + Draft.quoted(draft.poolName(name, pool)) + ":");
    draft.line(
        "    placement: " + pool.find("distribution").map(Twemproxy::placement).orElse("ketama"),
        "as in twemproxy; changing it later is a warm transition");
    draft.line("    hash: " + pool.find("hash").map(Twemproxy::hash).orElse("fnv1a_64"));
    pool.find("hash_tag")
        .ifPresent(tag -> draft.line("    hash_tag: " + Draft.quoted(hashTag(tag))));
    pool.find("timeout")
        .ifPresentOrElse(
            timeout -> draft.line("    timeout: " + timeout.millis() + "ms"),
            () ->
                draft.note(pool, "twemproxy waits for ever without a timeout, and Tidegate 500ms"));
    pool.find("auto_eject_hosts")
        .filter(Tree::bool)
        .ifPresent(
            eject -> {
              draft.line("    on_failure: rehash", "auto_eject_hosts");
              draft.note(
                  eject,
                  "only a failed node's keys move, and not always to where twemproxy puts them; switch while all nodes are up");
            });
    draft.line("    servers:", "names and weights decide where keys live");
    pool.require("servers").items().forEach(this::server);
  }

  private Address listen(Tree listen) {
    String text = listen.text().strip();
    if (text.startsWith("/")) {
      String path = text.replaceFirst(" [0-7]{3,4}$", "");
      if (!path.equals(text)) {
        draft.note(listen, "the socket's mode is left out: set the process's umask");
      }
      return listen.address(listen.exactly(path));
    }
    int colon = text.lastIndexOf(':');
    if (colon < 0) {
      throw listen.refusal(quote(text) + " is not HOST:PORT or a socket's path");
    }
    return address(listen, text.substring(0, colon), text.substring(colon + 1));
  }

  private void server(Tree entry) {
    String text = entry.text().strip();
    boolean unix = text.startsWith("/");
    Matcher parts = (unix ? UNIX : TCP).matcher(text);
    if (text.length() > 4 * MAX_NAME || !parts.matches()) {
      throw entry.refusal(
          quote(text)
              + " is not HOST:PORT:WEIGHT or PATH:WEIGHT, with perhaps a name after a space");
    }
    String host = parts.group(1);
    Address address =
        unix ? entry.address(entry.exactly(host)) : address(entry, host, parts.group(2));
    String name = parts.group(parts.groupCount());
    if (name == null) {
      name =
          address.port() == Tree.MEMCACHED_PORT ? host : host + ":" + (unix ? "" : parts.group(2));
    }
    int weight = Integer.parseInt(parts.group(parts.groupCount() - 1));
    if (weight < 1 || weight > MAX_WEIGHT || name.getBytes(UTF_8).length > MAX_NAME) {
      throw entry.refusal(
          "needs a weight from 1 to %d, and a name of at most %d bytes"
              .formatted(MAX_WEIGHT, MAX_NAME));
    }
    String more =
        name.equals(PlacementKind.KETAMA.defaultName(address))
            ? ""
            : ", name: " + Draft.quoted(entry.exactly(name));
    more += weight == 1 ? "" : ", weight: " + weight;
    String at = Draft.quoted(address.toString());
    draft.line("      - " + (more.isEmpty() ? at : "{address: " + at + more + "}"));
  }

  private static Address address(Tree entry, String host, String port) {
    boolean bareIpv6 = host.contains(":") && !host.startsWith("[");
    return entry.address((bareIpv6 ? "[" + host + "]" : host) + ":" + port);
  }

  private static String placement(Tree distribution) {
    String name = distribution.text().strip().toLowerCase(Locale.ROOT);
    if (!name.equals("ketama") && !name.equals("modula")) {
      throw distribution.refusal(
          quote(name) + " has no equivalent; only ketama and modula give each key a home");
    }
    return name;
  }

  private static String hash(Tree hash) {
    String name = hash.text().strip().toLowerCase(Locale.ROOT);
    List<String> known =
        Arrays.stream(HashKind.values()).map(kind -> kind.name().toLowerCase(Locale.ROOT)).toList();
    if (!known.contains(name)) {
      throw hash.refusal(quote(name) + " is not one of " + String.join(", ", known));
    }
    return name;
  }

  private static String hashTag(Tree tag) {
    if (tag.scalar() == null || !tag.text().matches("[!-~]{2}")) {
      throw tag.refusal("must be two ASCII characters in quotes, such as \"{}\"");
    }
    return tag.text();
  }
}
