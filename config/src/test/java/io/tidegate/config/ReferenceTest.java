package io.tidegate.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keeps the manual and the examples in step with the reader. */
class ReferenceTest {
  private static final Path MANUAL = Path.of("../docs/configuration.md");

  /** Has each kind of block that the reader opens only when it is there. */
  private static final String SKELETON =
      "{cluster: {members: a, secret: s}, "
          + "pools: {NAME: {servers: [{address: a}]}}, auth: [{user: a, password: b}], routes: [{pool: NAME}]}";

  @Test
  void theManualHasARowForEveryKeyAndNoOther() throws Exception {
    Reading reading = new Reading("t.yaml", Map.of());
    ConfigReader.parse(SKELETON, reading);
    List<String> known = reading.knownKeys().stream().map(key -> key.replace("[0]", "[]")).toList();
    List<String> documented = matches("(?m)^\\| `([a-z][\\w.\\[\\]]*)` \\|");
    assertThat(known).containsAll(documented);
    assertThat(known)
        .allSatisfy(
            key ->
                assertThat(documented)
                    .as(key)
                    .anyMatch(row -> row.matches(Pattern.quote(key) + "([.\\[].*)?")));
  }

  @Test
  void theManualsConfigsAreValid() throws Exception {
    List<String> configs = matches("(?s)```yaml\n(.*?)```");
    assertThat(configs).isNotEmpty();
    for (String config : configs) {
      assertThat(ConfigReader.parse(config, "configuration.md").pools()).isNotEmpty();
    }
  }

  @ParameterizedTest
  @MethodSource("examples")
  void everyExampleIsValid(Path example) throws ConfigException {
    assertThat(ConfigReader.read(example).pools()).isNotEmpty();
  }

  @Test
  void theBuildFillsInTheVersion() {
    assertThat(Version.current()).matches("\\d+\\.\\d+\\.\\d+\\S*");
  }

  static List<Path> examples() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("examples"))) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  private static List<String> matches(String regex) throws IOException {
    return Pattern.compile(regex)
        .matcher(Files.readString(MANUAL))
        .results()
        .map(found -> found.group(1))
        .toList();
  }
}
