package io.tidegate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TargetReaderTest {
  private static final String POOLS =
      "pools: {a: {servers: a}, b: {servers: b}, c: {servers: c}, d: {servers: d}}\n";

  private static Target target(String route) throws ConfigException {
    return ConfigReader.parse(POOLS + "routes:\n  - " + route, "t.yaml").routes().get(0).target();
  }

  @Test
  void behavioursWrapInOneOrderHoweverTheyAreWritten() throws ConfigException {
    Target target =
        target("{split: 64KB, shadow: {to: d}, near: {pool: c}, failover: {to: b}, pool: a}");
    assertThat(target.describe())
        .isEqualTo("a, failing over to b, read through c, shadowed to d, split above 64KB");
    assertThat(target.pools()).containsExactly("a", "b", "c", "d");
    assertThat(target.pools()).filteredOn(target::keepsFresh).containsExactly("a", "b", "c");
  }

  @Test
  void aBlockMayStandForAPool() throws ConfigException {
    assertThat(
            target("{pool: {pool: a, near: {pool: b}}, failover: {to: {pool: c, rate: {gets: 5}}}}")
                .describe())
        .isEqualTo("a, read through b, failing over to (c, rate limited)");
  }

  @Test
  void onlyRoutesThatWaitForSeveralCommandsTakeSteps() throws ConfigException {
    assertThat(target("{pool: a, shadow: {to: b}, rate: {sets: 1}}").takesSteps()).isFalse();
    assertThat(target("{pool: a, near: {pool: b}, rate: {sets: 1}}").takesSteps()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "{pool: a, failover: {to: a}}; failover.to: the pool \"a\" already gets these keys",
        "{pool: a, mirror: {to: [b, b]}}; mirror.to[1]: the pool \"b\" already",
        "{pool: a, failover: {max_ttl: 5s}}; failover.to: is missing",
        "{pool: a, failover: b}; failover: expected \"key: value\"",
        "{pool: a, near: {pool: b, max_ttl: 500ms}}; whole seconds",
        "{pool: a, near: {pool: {pool: b}}}; the near side is one pool",
        "{pool: {pool: a, split: 1KB}, warm: {from: b}}; warm: fills one pool",
        "{pool: a, commands: {gett: b}}; commands.gett: unknown key",
        "{pool: a, shadow: {to: e}}; there is no pool \"e\"",
        "&self {pool: *self, mirror: {to: [*self, *self]}}; contain itself"
      })
  void explainsWhatIsWrong(String route, String message) {
    assertThatThrownBy(() -> target(route))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(message);
  }

  @Test
  void theManualsExamplesAreValid() throws Exception {
    List<String> examples =
        Pattern.compile("(?s)```yaml\n(.*?)```")
            .matcher(Files.readString(Path.of("../docs/routes.md")))
            .results()
            .map(found -> found.group(1))
            .toList();
    assertThat(examples).isNotEmpty();
    String pools =
        Stream.of("main", "gutter", "old", "local", "west", "trial")
            .map(name -> name + ": {servers: " + name + "}")
            .collect(Collectors.joining(", ", "pools: {", "}\n"));
    for (String example : examples) {
      assertThat(
              ConfigReader.parse((example.contains("pools:") ? "" : pools) + example, "routes.md")
                  .routes())
          .isNotEmpty();
    }
  }
}
