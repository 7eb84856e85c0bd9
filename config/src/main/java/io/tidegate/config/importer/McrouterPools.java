package io.tidegate.config.importer;

import static io.tidegate.config.Printable.quote;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.Target;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An mcrouter config's pools. Those that a route turns out to use are written. */
final class McrouterPools {
  private static final int USUAL_TIMEOUT = 1000;

  /** An address, and perhaps a protocol and more. */
  private static final Pattern SERVER =
      Pattern.compile("(unix:[^:]++|(?:\\[[^]]++]|[^:]++):\\d++)(?::(.+))?");

  private final Draft draft;
  private final Map<String, Tree> defined = new LinkedHashMap<>();

  /** By the pool and which of its servers, or -1 for all. */
  private final Map<Part, String> used = new LinkedHashMap<>();

  private record Part(String pool, int server) {}

  McrouterPools(Tree config, Draft draft) {
    this.draft = draft;
    config.find("pools").ifPresent(pools -> defined.putAll(pools.entries()));
  }

  /** Takes a pool that is defined where it is used, and returns its name. */
  String define(Tree pool) {
    String name = pool.require("name").text();
    defined.putIfAbsent(name, pool);
    return name;
  }

  /** The pool, hashed by Ch3. */
  Target whole(String name, Tree user) {
    definition(name, user).find("hash").ifPresent(McrouterPools::requireCh3);
    return use(new Part(name, -1), name, user);
  }

  /** Each of its servers as a pool of its own. */
  List<Target> servers(String name, Tree user) {
    return IntStream.range(0, definition(name, user).require("servers").items().size())
        .mapToObj(server -> use(new Part(name, server), name + "-" + (server + 1), user))
        .toList();
  }

  /** Takes a hash function's name, or a block with {@code hash_func} and {@code salt}. */
  static void requireCh3(Tree hash) {
    Tree function = hash.map() == null ? hash : hash.find("hash_func").orElse(null);
    if (function != null && !function.text().strip().equalsIgnoreCase("Ch3")) {
      throw function.refusal(
          "the hash " + quote(function.text()) + " has no equivalent; only Ch3 does");
    }
    if (hash.map() != null
        && hash.find("salt").filter(salt -> !salt.text().isEmpty()).isPresent()) {
      throw hash.require("salt")
          .refusal("has no equivalent, and without it keys would go elsewhere");
    }
  }

  void write() {
    draft.line("pools:");
    used.forEach(
        (part, name) -> write(name, requireNonNull(defined.get(part.pool())), part.server()));
    Set<String> names = used.keySet().stream().map(Part::pool).collect(Collectors.toSet());
    defined.forEach(
        (name, pool) -> {
          if (!names.contains(name)) {
            draft.note(pool, "left out: no route uses it");
          }
        });
  }

  private void write(String name, Tree pool, int only) {
    for (Tree setting : pool.besides(Set.of("name", "servers", "hash", "server_timeout"))) {
      draft.note(
          setting,
          "left out"
              + (setting.path().matches("(?s).*(ssl|security_mech)")
                  ? ": set the pool's tls"
                  : ""));
    }
    draft.line("  " + Draft.quoted(name) + ":");
    List<Tree> servers = pool.require("servers").items();
    if (only < 0) {
      draft.line("    placement: ch3", "as in mcrouter; changing it later is a warm transition");
    }
    draft.line(
        "    timeout: "
            + pool.find("server_timeout").map(time -> time.millis()).orElse(USUAL_TIMEOUT)
            + "ms");
    draft.line(
        "    servers:",
        only < 0 ? "their order decides where keys live" : "mcrouter addressed this one by itself");
    for (Tree server : only < 0 ? servers : List.of(servers.get(only))) {
      draft.line("      - " + Draft.quoted(address(server).toString()));
    }
  }

  private Address address(Tree server) {
    if (server.scalar() == null) {
      throw server.refusal("a route in a server's place has no equivalent");
    }
    Matcher parts = SERVER.matcher(server.text().strip());
    if (!parts.matches()) {
      throw server.refusal(quote(server.text()) + " is not HOST:PORT");
    }
    if (parts.group(2) != null && !parts.group(2).matches("ascii(:plain(:notcompressed)?)?")) {
      draft.note(
          server,
          quote(parts.group(2))
              + " is left out: Tidegate speaks memcached's own protocol, over TLS if the pool's tls is set");
    }
    return server.address(server.exactly(parts.group(1)));
  }

  private Target use(Part part, String wanted, Tree user) {
    return new Target.Pool(
        used.computeIfAbsent(part, first -> draft.poolName(wanted, definition(part.pool(), user))));
  }

  private Tree definition(String name, Tree user) {
    Tree pool = defined.get(name);
    if (pool == null) {
      throw user.refusal("there is no pool " + quote(name));
    }
    if (pool.find("inherit").isPresent()) {
      throw pool.require("inherit").refusal("refers to another file; write the pool out");
    }
    return pool;
  }
}
