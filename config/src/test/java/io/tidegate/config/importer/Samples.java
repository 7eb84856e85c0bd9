package io.tidegate.config.importer;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The sample configs, and seeded damage to them. */
final class Samples {
  private static final List<String> JUNK =
      List.of(
          "\"",
          "\\",
          "\n",
          ":",
          "|",
          "${HOME}",
          "$${",
          "#",
          "{",
          "}",
          "[",
          "]",
          ",",
          "&a ",
          "*a",
          "@",
          "-1",
          "0",
          "99999999999",
          "null",
          "\u0000",
          "\u2028",
          "\ud83d",
          "\\u001b",
          "\\ud800",
          "\\n",
          "\t",
          " ",
          "/",
          "!!x ",
          "? ",
          "---\n");

  interface Importer {
    Imported read(String text) throws ConfigException;
  }

  private Samples() {}

  static String text(String name) throws IOException {
    return Files.readString(Path.of("src/test/resources/import", name));
  }

  static Config config(Imported imported) throws ConfigException {
    return ConfigReader.parse(imported.yaml(), "imported.yaml");
  }

  /** Asserts that each damaged sample gives a valid config, or an error that names the file. */
  static void survivesDamage(String sample, Importer importer) throws ConfigException {
    Random random = new Random(1);
    List<String> words =
        Pattern.compile("\"[^\"]*\"|[\\w.]+|(?s:.)")
            .matcher(sample)
            .results()
            .map(MatchResult::group)
            .toList();
    int accepted = 0;
    int rounds = 500;
    for (int round = 0; round < rounds; round++) {
      String text = damage(new ArrayList<>(words), random);
      Imported imported;
      try {
        imported = importer.read(text);
      } catch (ConfigException e) {
        assertThat(e.getMessage().lines())
            .as("%s", text)
            .isNotEmpty()
            .allMatch(line -> line.startsWith("in:") && isPrintable(line));
        continue;
      } catch (RuntimeException e) {
        throw new AssertionError(text, e);
      }
      accepted++;
      assertThat(config(imported).pools()).isNotEmpty();
      assertThat(imported.notes()).allMatch(Samples::isPrintable);
      assertThat(imported.yaml().lines()).allMatch(Samples::isPrintable);
    }
    assertThat(accepted).as("both outcomes are tried").isBetween(rounds / 20, rounds - rounds / 20);
  }

  private static String damage(List<String> words, Random random) {
    for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
      int at = random.nextInt(words.size());
      String word = words.get(at);
      String junk = JUNK.get(random.nextInt(JUNK.size()));
      words.set(
          at,
          switch (random.nextInt(4)) {
            case 0 -> "";
            case 1 -> junk;
            case 2 -> words.get(random.nextInt(words.size()));
            default ->
                new StringBuilder(word).insert(random.nextInt(word.length() + 1), junk).toString();
          });
    }
    return String.join("", words);
  }

  private static boolean isPrintable(String line) {
    return Printable.escape(line).equals(line);
  }
}
