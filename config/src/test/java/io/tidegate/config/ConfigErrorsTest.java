package io.tidegate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigErrorsTest {
  private static final String POOL = "pools:\n  main:\n    servers: [a:1, b:2]\n";

  private static List<String> problems(String text) {
    return catchThrowableOfType(
            ConfigException.class, () -> ConfigReader.parse(text, new Reading("t.yaml", Map.of())))
        .getMessage()
        .lines()
        .toList();
  }

  private static void assertOneProblem(String text, String where, String remedy) {
    assertThat(problems(text))
        .singleElement()
        .asString()
        .startsWith("t.yaml:" + where)
        .contains(remedy);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      lisen: 5                      | lisen                | did you mean "listen"?
      replicas: 2                   | replicas             | did you mean pools.main.replicas?
      colour: red                   | colour               | use one of: listen, pools
      pools: {}                     | pools                | already set on line 1
      listen: []                    | listen               | has no address
      listen: :11211                | listen               | a host before the port
      listen: [5, localhost:5]      | listen[1]            | overlaps
      admin: localhost:11211         | admin                | also in listen
      admin: unix:/a                | admin                | HOST:PORT
      threads: 0                    | threads              | from 1 to 1024
      threads: 1.5                  | threads              | whole number
      threads: 1.000                | threads              | ambiguous
      threads: [1]                  | threads              | not a list
      threads:                      | threads              | has no value
      threads: ${CORES}             | threads              | CORES is not set
      threads: ${1                  | threads              | malformed variable
      state_dir: ~/state            | state_dir            | ${HOME}
      flush_all: maybe              | flush_all            | true or false
      drain_timeout: 30             | drain_timeout        | needs a unit
      drain_timeout: 30.0           | drain_timeout        | needs a unit
      drain_timeout: 030            | drain_timeout        | needs a unit
      drain_timeout: 1_000          | drain_timeout        | needs a unit
      limits: 5                     | limits               | not a single value
      limits: {max_value: 8}        | limits.max_value     | from 1KB to 1GB
      limits: {max_value: 64MB}     | limits.max_value     | raise it to 128MB
      limits: {total_buffer: 1MB}   | limits.total_buffer  | raise it to 16MB
      dns: {servers: [ns1]}         | dns.servers[0]       | IP address
      routes: [{pool: mian}]        | routes[0].pool       | did you mean "main"?
      routes: [{prefix: a}]         | routes[0].pool       | is missing
      routes: [{pool: main, enough: 90}]    | routes[0].enough | 90%
      routes: [{pool: main, prefix: a b}]   | routes[0].prefix | no spaces
      routes: [{pool: main, prefix: “a”}]   | routes[0].prefix | curly quotes
      routes: [{pool: main}, {pool: main}]  | routes[1]        | duplicate
      listen: [::1]:5               | not valid YAML       | in quotes
      """)
  void namesTheLineKeyAndRemedy(String line, String key, String remedy) {
    assertOneProblem(POOL + line + "\n", "4: " + key, remedy);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {}                                      | servers    | is missing
      {server: [a]}                           | server     | did you mean "servers"?
      {servers: []}                           | servers    | has 0 servers
      {servers: [a, null]}                    | servers[1] | null
      {servers: [a, A:11211]}                 | servers[1] | duplicate
      {servers: [localhost:1, 127.0.0.1:1]}   | servers[1] | duplicate
      {servers: [a, {address: b, name: a:11211}]} | servers[1] | duplicate
      {servers: [localhost]}                  | servers[0] | Tidegate itself
      {servers: [a:0]}                        | servers[0] | from 1 to 65535
      {servers: [a:65536]}                    | servers[0] | at most 65535
      {servers: [10.0.0.256]}                 | servers[0] | HOST:PORT
      {servers: [10.0.0.010]}                 | servers[0] | HOST:PORT
      {servers: [tcp://a:1]}                  | servers[0] | HOST:PORT
      {servers: ['::1:5000']}                 | servers[0] | write IPv6 as
      {servers: [a:1:3 alias]}                | servers[0] | {address: a:1, weight: 3}
      {servers: [{address: a, weight: 0}]}    | servers[0].weight | from 1
      {servers: [a], replicas: 2}             | replicas   | the pool has 1
      {servers: [a, b], replicas: 2, on_failure: rehash} | on_failure | without replicas
      {servers: [a], placement: rendevous}    | placement  | did you mean "rendezvous"?
      {servers: [a], timeout: 1.5}            | timeout    | such as 500ms
      {servers: [a], timeout: -1}             | timeout    | from 1ms
      {servers: [a], hash_tag: x}             | hash_tag   | two ASCII characters
      """)
  void checksAPool(String pool, String key, String remedy) {
    assertOneProblem("pools:\n  main: " + pool + "\n", "2: pools.main." + key + ":", remedy);
  }

  @Test
  void theIpv6WildcardTakesItsLoopbackAddressToo() {
    assertOneProblem(
        "listen: '[::]:5'\npools: {main: {servers: ['[::1]:5']}}\n",
        "2: pools.main.servers[0]",
        "Tidegate itself");
    assertOneProblem("listen: '[::]:5'\nadmin: '[::1]:5'\n" + POOL, "2: admin", "also in listen");
  }

  @Test
  void listsEveryProblemInTheFilesOrder() {
    assertThat(problems("thread: 2\n" + POOL + "    replicas: 3\n    timeout: soon\n"))
        .map(line -> line.substring(0, line.indexOf(": ", 10)))
        .containsExactly(
            "t.yaml:1: thread", "t.yaml:5: pools.main.replicas", "t.yaml:6: pools.main.timeout");
  }

  @Test
  void explainsFilesOfTheWrongShape() {
    assertOneProblem("", "1:", "empty");
    assertOneProblem("# nothing\n", "1:", "empty");
    assertOneProblem("threads: 1\n", "1: pools", "is missing");
    assertOneProblem("pools:\n", "1: pools", "has no pool");
    assertOneProblem("- a\n", "1:", "not a list");
    assertOneProblem("pools:\n\tmain: {}\n", "2:", "has a tab");
    assertOneProblem("threads:\u00a01\n" + POOL, "2:", "line 1 has a no-break space");
    assertOneProblem("```yaml\n" + POOL + "```\n", "1:", "Markdown fence");
    assertOneProblem("{\n// pools\n\"pools\": {}, \"a\": 1}", "3:", "start comments with #");
    assertOneProblem(POOL + "---\n" + POOL, "5:", "second document");
    assertOneProblem(POOL + "\0\0", "4:", "U+0000");
    assertOneProblem(POOL + "  other: {servers: c}\n", "1: routes", "several pools");
    assertOneProblem("pools:\n  ../x: {servers: c}\n", "2: pools.../x", "pool name");
    assertOneProblem("[".repeat(10_000), "1:", "not valid YAML");
  }

  @Test
  void escapesWhatItQuotes() {
    assertOneProblem(POOL + "\"a\\e[2J\\n\": 1", "4: a\\x1b[2J\\n:", "unknown key");
  }

  @Test
  void namesWhyAFileCannotBeRead(@TempDir Path dir) throws IOException {
    Path huge = Files.write(dir.resolve("huge"), new byte[ConfigFile.MAX_BYTES + 1]);
    assertThatThrownBy(() -> ConfigReader.read(huge)).hasMessageContaining("larger than");
    assertThatThrownBy(() -> ConfigReader.read(dir)).hasMessageContaining("directory");
    assertThatThrownBy(() -> ConfigReader.read(dir.resolve("no")))
        .hasMessageContaining("no such file");
  }

  @Test
  void answersAnyDamagedFileWithAConfigOrALineNumber() throws IOException {
    String whole = Files.readString(Path.of("examples/routes.yaml"));
    String noise = "{}[]:,-#&*!|>'\"%@$\\?~ \t\n0e.\u0085\u2028\ud83d";
    Random random = new Random(1);
    for (int round = 0; round < 3000; round++) {
      StringBuilder text = new StringBuilder(whole);
      for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
        int at = random.nextInt(text.length());
        text.replace(at, at + random.nextInt(4), "" + noise.charAt(random.nextInt(noise.length())));
      }
      try {
        assertThat(ConfigReader.parse(text.toString(), "t.yaml").routes()).isNotEmpty();
      } catch (ConfigException e) {
        assertThat(e.getMessage().lines()).allMatch(line -> line.matches("t\\.yaml:\\d+: .+"));
      }
    }
  }
}
