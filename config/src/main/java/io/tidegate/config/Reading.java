package io.tidegate.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** One pass over one file: what its values need to know, and the problems found so far. */
final class Reading {
  private static final int MAX_SHOWN = 50;

  private final String fileName;
  private final Variables variables;
  private final List<Section> sections = new ArrayList<>();
  private final Set<Problem> problems = new LinkedHashSet<>();

  private boolean remote;

  private record Problem(int line, String text) {}

  Reading(String fileName, Map<String, String> environment) {
    this.fileName = fileName;
    this.variables = new Variables(environment);
  }

  /** A reading of text from the network, which must learn nothing about this machine. */
  static Reading remote(String source) {
    Reading reading = new Reading(source, Map.of());
    reading.remote = true;
    return reading;
  }

  boolean isRemote() {
    return remote;
  }

  Variables variables() {
    return variables;
  }

  /** A path as the file means it: relative to the file's own directory. */
  Path resolve(String path) {
    if (path.startsWith("~")) {
      throw new IllegalArgumentException("\"~\" is not expanded; write ${HOME}");
    }
    return Path.of(fileName).toAbsolutePath().resolveSibling(path).normalize();
  }

  void opened(Section section) {
    sections.add(section);
  }

  /** The full name of every key that has been asked for, present or not. */
  List<String> knownKeys() {
    return sections.stream().flatMap(Section::knownKeys).toList();
  }

  void report(int line, String key, String message) {
    problems.add(new Problem(line, key.isEmpty() ? message : key + ": " + message));
  }

  /**
   * A check across keys compares this before and after reading them, so as not to judge stand-ins.
   */
  int problemCount() {
    return problems.size();
  }

  /** Reports the keys that nothing asked for, and throws if anything was wrong. */
  void finish() throws ConfigException {
    sections.forEach(Section::reportUnknownKeys);
    if (!problems.isEmpty()) {
      throw failure();
    }
  }

  ConfigException failure() {
    String shown =
        problems.stream()
            .sorted(Comparator.comparingInt(Problem::line))
            .limit(MAX_SHOWN)
            .map(
                problem ->
                    Printable.escape(fileName + ":" + problem.line() + ": " + problem.text()))
            .collect(Collectors.joining("\n"));
    int more = problems.size() - MAX_SHOWN;
    return new ConfigException(more > 0 ? shown + "\n... and " + more + " more" : shown);
  }
}
