package io.tidegate.config.importer;

import static io.tidegate.config.Printable.quote;

import io.tidegate.config.ConfigException;
import io.tidegate.config.Target;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Imports an mcrouter config that uses no macros. */
public final class Mcrouter {
  private static final Pattern MACRO = Pattern.compile("^\\s*+@|%\\w++%");
  private static final Set<String> READ = Set.of("pools", "route", "routes", "named_handles");

  private final Draft draft;
  private final Tree config;

  private Mcrouter(Tree config, String fileName) {
    this.config = config;
    draft = new Draft(fileName, "mcrouter");
  }

  /**
   * Imports the text of the named file.
   *
   * @param routePrefix an alias of the one of its {@code routes} to import, if it has several
   */
  public static Imported read(String text, String fileName, @Nullable String routePrefix)
      throws ConfigException {
    try {
      return new Mcrouter(Trees.json(text), fileName).convert(routePrefix);
    } catch (Refusal e) {
      throw e.in(fileName);
    }
  }

  private Imported convert(@Nullable String routePrefix) throws ConfigException {
    config
        .entries()
        .forEach(
            (key, value) -> {
              if (READ.contains(key)) {
                refuseMacros(value);
              }
            });
    config.besides(READ).forEach(unused -> draft.note(unused, "left out: no route uses it"));
    McrouterPools pools = new McrouterPools(config, draft);
    McrouterHandles handles = new McrouterHandles(config, pools, draft);
    Map<String, Target> routes = handles.byPrefix(root(routePrefix));
    draft.line("listen: 127.0.0.1:11211", "mcrouter's port is on its command line: put it here");
    pools.write();
    draft.line("routes:", "the longest prefix wins; see docs/routes.md");
    routes.forEach(
        (prefix, target) -> {
          draft.line("  - prefix: " + Draft.quoted(prefix));
          TargetYaml.lines(target).forEach(line -> draft.line("    " + line));
        });
    return draft.finish();
  }

  private Tree root(@Nullable String routePrefix) {
    Tree routes = config.find("routes").orElse(null);
    if (routes == null) {
      return config.require("route");
    }
    if (config.find("route").isPresent()) {
      throw routes.refusal("can't stand beside \"route\"; remove one of them");
    }
    Map<String, Tree> byAlias = new LinkedHashMap<>();
    if (routes.map() != null) {
      byAlias.putAll(routes.entries());
    } else {
      for (Tree entry : routes.items()) {
        entry.besides(Set.of("aliases", "route")).forEach(unused -> draft.note(unused, "left out"));
        entry
            .require("aliases")
            .items()
            .forEach(alias -> Tree.put(byAlias, alias.text(), entry.require("route")));
      }
    }
    List<Tree> distinct = byAlias.values().stream().distinct().toList();
    Tree chosen =
        routePrefix == null && distinct.size() == 1 ? distinct.get(0) : byAlias.get(routePrefix);
    if (chosen == null) {
      throw routes.refusal(
          (routePrefix == null
                  ? "Tidegate has no routing prefixes"
                  : "none has the alias " + quote(routePrefix))
              + "; if clients send none, choose the default route with --route-prefix from "
              + String.join(", ", byAlias.keySet()));
    }
    draft.note(routes, "routing prefixes are not stripped from keys: clients must send none");
    distinct.stream()
        .filter(other -> !other.equals(chosen))
        .forEach(other -> draft.note(other, "left out: it is not the chosen route"));
    return chosen;
  }

  private static void refuseMacros(Tree tree) {
    if (tree.list() != null) {
      tree.list().forEach(Mcrouter::refuseMacros);
    } else if (tree.map() != null) {
      tree.map()
          .forEach(
              (key, value) -> {
                refuseMacro(key, value);
                refuseMacros(value);
              });
    } else {
      refuseMacro(tree.text(), tree);
    }
  }

  private static void refuseMacro(String text, Tree at) {
    if (MACRO.matcher(text).find()) {
      throw at.refusal(
          "the macro "
              + quote(text)
              + " is not expanded; import what mcrouter answers to \"get __mcrouter__.preprocessed_config\"");
    }
  }
}
