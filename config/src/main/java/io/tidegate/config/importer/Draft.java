package io.tidegate.config.importer;

import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Printable;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The config that an import is writing, and its notes. */
final class Draft {
  private static final int MAX_NAME = 90;

  private final String fileName;
  private final String program;
  private final StringBuilder body = new StringBuilder();
  private final Set<String> notes = new LinkedHashSet<>();
  private final Set<String> poolNames = new HashSet<>();

  Draft(String fileName, String program) {
    this.fileName = fileName;
    this.program = program;
  }

  /** Text as a YAML value that stays text, whatever it holds. */
  static String quoted(String text) {
    return '"'
        + Printable.escape(text.replace("\\", "\\\\").replace("\"", "\\\"").replace("${", "$${"))
        + '"';
  }

  void line(String text) {
    body.append(text).append('\n');
  }

  void line(String text, String comment) {
    line(text + "  # " + comment);
  }

  void note(Tree about, String message) {
    notes.add(
        Printable.escape(
            fileName + ":" + about.line() + ": note: " + about.path() + ": " + message));
  }

  /** An unused name that Tidegate accepts for a pool, as near to the wanted one as may be. */
  String poolName(String wanted, Tree pool) {
    String plain = wanted.replaceAll("[^\\w.-]|^[.-]", "_");
    String stem = plain.isEmpty() ? "main" : plain.substring(0, Math.min(plain.length(), MAX_NAME));
    String name = stem;
    for (int n = 2; !poolNames.add(name); n++) {
      name = stem + "_" + n;
    }
    if (!name.equals(wanted)) {
      note(pool, "renamed to " + name + ", which moves no key");
    }
    return name;
  }

  Imported finish() throws ConfigException {
    StringBuilder yaml =
        new StringBuilder("# Imported from " + program + ". See docs/migrating.md.\n");
    notes.forEach(
        note ->
            yaml.append("# ")
                .append(inComment(note.substring(note.indexOf(": note: ") + 2)))
                .append('\n'));
    yaml.append(body);
    try {
      ConfigReader.parse(yaml.toString(), "imported.yaml");
    } catch (ConfigException e) {
      String where = Printable.escape(fileName) + ": has no equivalent in Tidegate: ";
      throw new ConfigException(
          e.getMessage()
              .lines()
              .map(
                  problem ->
                      where
                          + problem
                              .replaceFirst("^imported.yaml:\\d+: ", "")
                              .replaceAll("(the server|that) on line \\d+", "another"))
              .collect(Collectors.joining("\n")));
    }
    return new Imported(yaml.toString(), List.copyOf(notes));
  }

  private static String inComment(String text) {
    return text.replaceAll("[^ -~\\p{L}\\p{N}]", "?");
  }
}
