package io.tidegate.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * What stands at one key, if anything. A wrong value is reported and then reads as absent, so that
 * one pass finds every problem.
 *
 * @param path the key's full name, such as {@code pools.main.servers[0]}
 * @param line where it stands or, if it is absent, where its section does
 */
record Value(Reading reading, String path, int line, @Nullable Node node) {

  boolean isAbsent() {
    return node == null || (node.getTag().equals(Tag.NULL) && !isBlank());
  }

  boolean isSection() {
    return node instanceof MappingNode;
  }

  boolean isEmptySection() {
    return node instanceof MappingNode mapping && mapping.getValue().isEmpty();
  }

  void report(String message) {
    reading.report(line, path, message);
  }

  /** Reads one value with a parser that throws IllegalArgumentException with cause and remedy. */
  <T> Optional<T> as(Function<String, T> parser) {
    if (isAbsent()) {
      return Optional.empty();
    }
    if (isBlank()) {
      report("has no value; give it one, or remove the line");
    } else if (node instanceof ScalarNode scalar) {
      try {
        return Optional.of(parser.apply(text(scalar)));
      } catch (IllegalArgumentException e) {
        report(String.valueOf(e.getMessage()));
      }
    } else {
      report(
          "expected one value, not "
              + shape()
              + "; quote a value that has brackets or \": \" in it");
    }
    return Optional.empty();
  }

  /** The items of a list. Anything else stands for a list of one. */
  List<Value> items() {
    if (!(node instanceof SequenceNode sequence)) {
      return isAbsent() || isBlank() ? List.of() : List.of(this);
    }
    List<Value> items = new ArrayList<>();
    for (Node item : sequence.getValue()) {
      String name = path + "[" + items.size() + "]";
      Value value = new Value(reading, name, item.getStartMark().getLine() + 1, item);
      if (value.isAbsent()) {
        value.report("a list can't hold null; remove the item");
      }
      items.add(value);
    }
    return items;
  }

  /** The keys below this one; none if it is absent. */
  Section section() {
    if (node instanceof MappingNode mapping) {
      return new Section(this, mapping);
    }
    if (!isAbsent() && !isBlank()) {
      report("expected \"key: value\" lines, not " + shape() + "; see docs/configuration.md");
    }
    return new Section(this, null);
  }

  /** Whether there is something here that {@link #section} refuses. */
  boolean isMisshapen() {
    return !isAbsent() && !isBlank() && !isSection();
  }

  boolean isBlank() {
    return node instanceof ScalarNode scalar && scalar.isPlain() && scalar.getValue().isEmpty();
  }

  private String text(ScalarNode scalar) {
    String written = scalar.getValue();
    if (written.indexOf('\uFFFD') >= 0) {
      throw new IllegalArgumentException("has bytes that are not UTF-8; save the file as UTF-8");
    }
    if (scalar.isPlain() && "\u201c\u201d\u201e\u2018\u2019".indexOf(written.charAt(0)) >= 0) {
      throw new IllegalArgumentException("is in curly quotes; use straight ones (\")");
    }
    return reading.variables().expand(written).replace('\u00a0', ' ').strip();
  }

  private String shape() {
    if (node instanceof ScalarNode) {
      return "a single value";
    }
    return isSection() ? "keys" : "a list";
  }
}
