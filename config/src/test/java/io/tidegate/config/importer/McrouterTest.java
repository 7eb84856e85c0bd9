package io.tidegate.config.importer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.RouteConfig;
import io.tidegate.config.Target;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class McrouterTest {
  private static final String POOLS =
      "{'pools': {'A': {'servers': ['a:1', 'a:2']}, 'B': {'servers': ['b:1']}}, ";

  private static Imported read(String text) throws ConfigException {
    return Mcrouter.read(text, "in", null);
  }

  private static String json(String rest) {
    return (POOLS + rest + "}").replace('\'', '"');
  }

  private static Target pool(String name) {
    return new Target.Pool(name);
  }

  @Test
  void turnsEachHandleIntoItsRoute() throws Exception {
    Config config = Samples.config(read(Samples.text("mcrouter.json")));
    Target both = new Target.Mirror(pool("hot-1"), List.of(pool("hot-2")));
    Target either = new Target.Failover(pool("hot-1"), pool("hot-2"), 0, false, true);
    assertThat(
            config.routes().stream()
                .collect(Collectors.toMap(RouteConfig::prefix, RouteConfig::target)))
        .containsOnly(
            entry(
                "hot:",
                new Target.ByCommand(
                    both, Map.of(Target.Command.GET, either, Target.Command.GETS, both))),
            entry("gr\u00f6\u00dfe:", new Target.Warm(pool("main"), pool("old_pool"))),
            entry("near:", new Target.Near(pool("main"), pool("gutter"), 5)),
            entry(
                "trial:",
                new Target.Rate(
                    new Target.Shadow(pool("trial"), pool("gutter"), 0.25), 1000, 0, 0, 1000)),
            entry("", new Target.Failover(pool("main"), pool("gutter"), 10, false, false)));
    PoolConfig main = config.pools().get("main");
    assertThat(main.placement()).isEqualTo(PlacementKind.CH3);
    assertThat(main.timeout()).hasMillis(200);
    assertThat(main.servers())
        .map(server -> server.address().toString())
        .containsExactly("127.0.0.1:11212", "[::1]:11213");
  }

  @Test
  void namesWhatItLeavesOut() throws Exception {
    assertThat(String.join("\n", read(Samples.text("mcrouter.json")).notes()))
        .contains(
            "in:8: note: pools.spare: left out",
            "keep_routing_prefix: left out",
            "exptime: left out",
            "gets_burst: left out",
            "index_range: left out",
            "renamed to old_pool");
    assertThat(read(json("'macros': {'m': '%x%'}, 'route': 'PoolRoute|A'")).notes())
        .anyMatch(note -> note.contains("macros: left out"));
  }

  @Test
  void severalRoutingPrefixesNeedAChoice() throws ConfigException {
    String text =
        json(
            "'routes': [{'aliases': ['/a/a/'], 'route': 'PoolRoute|A'}, {'aliases': ['/b/b/'], 'route': 'PoolRoute|B'}]");
    assertThatThrownBy(() -> read(text)).hasMessageContaining("--route-prefix from /a/a/, /b/b/");
    assertThat(Samples.config(Mcrouter.read(text, "in", "/b/b/")).routes())
        .containsExactly(RouteConfig.of("", "B"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "'route': '@standard(A)'; the macro \"@standard(A)\"",
        "'route': 'PoolRoute|%pool%'; the macro",
        "'route': {'type': 'PoolRoute', 'pool': 'A', 'hash': 'Crc32'}; the hash \"Crc32\"",
        "'route': {'type': 'HashRoute', 'children': 'Pool|A', 'salt': 's'}; route.salt: has no equivalent",
        "'route': {'type': 'HashRoute', 'children': ['PoolRoute|A', 'PoolRoute|B']}; hashing over routes",
        "'route': {'type': 'PoolRoute', 'pool': 'A', 'shard_splits': {}}; route.shard_splits: has no equivalent",
        "'route': 'RandomRoute|Pool|A'; \"RandomRoute\" has no equivalent",
        "'route': 'unknown'; neither a handle's name nor a type",
        "'route': {'type': 'PoolRoute', 'pool': 'A', 'rates': {'gets_rate': null}}; is not a number",
        "'route': 'PoolRoute|C'; there is no pool \"C\"",
        "'route': {'type': 'AllSyncRoute', 'children': ['PoolRoute|A', 'PoolRoute|A']}; already gets these keys",
        "'named_handles': {'x': 'FailoverRoute|x'}, 'route': 'x'; contain itself"
      })
  void failsRatherThanRouteOtherwise(String rest, String message) {
    assertThatThrownBy(() -> read(json(rest)))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aPrefixStaysText() throws ConfigException {
    String text =
        json(
            "'route': {'type': 'PrefixSelectorRoute', 'policies': {'${HOME}\\'#': 'PoolRoute|A'}}");
    assertThat(Samples.config(read(text)).routes())
        .containsExactly(RouteConfig.of("${HOME}\"#", "A"));
  }

  @Test
  void damageGivesAConfigOrAClearError() throws Exception {
    Samples.survivesDamage(Samples.text("mcrouter.json"), McrouterTest::read);
  }
}
