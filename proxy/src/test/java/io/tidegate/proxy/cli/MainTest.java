package io.tidegate.proxy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MainTest {
  @Test
  void checkSaysWhatAValidFileSetsUp() {
    Outcome check = Outcome.of("check", "../config/examples/routes.yaml");
    assertThat(check.code()).isZero();
    assertThat(check.out())
        .contains("OK", "pool sessions: 2 servers, 2 replicas", "gets feed:*, all other keys");
  }

  @Test
  void checkListsTheProblemsOfAnInvalidFile(@TempDir Path dir) throws IOException {
    Path file = Files.writeString(dir.resolve("t.yaml"), "pools: {a: {servers: x}}\nthred: 1\n");
    assertThat(Outcome.of("check", file.toString()))
        .isEqualTo(
            new Outcome(1, "", file + ":2: thred: unknown key; did you mean \"threads\"?\n"));
  }

  @ParameterizedTest
  @CsvSource({
    "stauts, tidegate status",
    "check, FILE",
    "route, KEY",
    "status --admin a:b, port",
    "status --timeout 5, --wait",
    "status --wait --timeout x, 90s"
  })
  void aWrongCommandLineExitsWithTwo(String line, String hint) {
    Outcome outcome = Outcome.of(line.split(" "));
    assertThat(outcome.code()).isEqualTo(2);
    assertThat(outcome.err()).contains(hint, "--help");
  }

  @Test
  void printsItsVersion() {
    assertThat(Outcome.of("--version").out()).isEqualTo("tidegate " + Version.current() + "\n");
  }

  @Test
  void theManualNamesEveryCommandAndOption() throws IOException {
    String manual = Files.readString(Path.of("../docs/cli.md"));
    Main.commandLine()
        .getSubcommands()
        .forEach(
            (name, command) -> {
              assertThat(manual).contains("bin/tidegate " + name);
              command
                  .getCommandSpec()
                  .options()
                  .forEach(option -> assertThat(manual).contains(option.longestName()));
            });
  }

  @Test
  void aLogRecordIsOneLineWhateverItHolds() {
    LogRecord record = new LogRecord(Level.WARNING, "key a\nERROR \033[2J");
    record.setInstant(Instant.EPOCH);
    record.setLoggerName("io.tidegate.Node");
    record.setThrown(new IOException("cut\r\noff"));
    assertThat(new LogFormat().format(record))
        .startsWith(
            "1970-01-01T00:00:00.000Z WARN  Node: key a\\nERROR \\x1b[2J: java.io.IOException: cut | off | at ")
        .hasLineCount(1);
  }
}
