package io.tidegate.config;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * A block of keys. Asking for a key is what makes it known: those that nothing asked for are
 * reported at the end. So a reader asks for all its keys, whatever it finds.
 */
final class Section {
  private final Value owner;
  private final Map<String, Value> written = new LinkedHashMap<>();
  private final Set<String> known = new LinkedHashSet<>();

  Section(Value owner, @Nullable MappingNode mapping) {
    this.owner = owner;
    if (mapping != null) {
      collect(mapping, new HashSet<>());
    }
    owner.reading().opened(this);
  }

  Reading reading() {
    return owner.reading();
  }

  Value get(String key) {
    known.add(key);
    return written.getOrDefault(key, new Value(owner.reading(), pathOf(key), owner.line(), null));
  }

  /** Like {@link #get}, but reports a missing key, unless its cause is reported already. */
  Value require(String key, String remedy) {
    Value value = get(key);
    boolean misspelt =
        unknownKeys().anyMatch(other -> Spelling.nearest(other, List.of(key)).isPresent());
    if (value.isAbsent() && !misspelt && !owner.isMisshapen()) {
      value.report("is missing; " + remedy);
    }
    return value;
  }

  /** Every entry of a block whose keys are names that the user chose. */
  Map<String, Value> named() {
    known.addAll(written.keySet());
    return written;
  }

  Stream<String> knownKeys() {
    return known.stream().map(this::pathOf);
  }

  void reportUnknownKeys() {
    // YAML makes keys without values out of the pieces of a secret that lacks its quotes.
    boolean secretive =
        known.contains("password")
            || Stream.concat(Stream.of(owner.path()), written.keySet().stream())
                .anyMatch(key -> SecretReader.mayBeIn(key + ":"));
    for (String key : unknownKeys().toList()) {
      Value value = requireNonNull(written.get(key));
      if (SecretReader.mayBeIn(key) || (secretive && value.isBlank())) {
        reading()
            .report(
                value.line(),
                owner.path(),
                "has an unknown key that may be part of a secret; put a space after the colon, and the secret in quotes");
      } else {
        value.report("unknown key; " + remedy(key));
      }
    }
  }

  private Stream<String> unknownKeys() {
    return written.keySet().stream().filter(key -> !known.contains(key));
  }

  private String remedy(String key) {
    if (key.chars().anyMatch(Printable::isHidden)) {
      return "it has a no-break space or an invisible character, so type it again";
    }
    if (key.contains(":")) {
      return "put a space after the colon";
    }
    return owner.reading().knownKeys().stream()
        .filter(path -> path.equals(key) || path.endsWith("." + key))
        .findFirst()
        .map(path -> "did you mean " + path + "? Check the indentation")
        .orElseGet(() -> Spelling.remedy(key, known));
  }

  /** Takes a mapping's own keys, then those that it merges in with YAML's {@code <<}. */
  private void collect(MappingNode mapping, Set<Node> visited) {
    if (!visited.add(mapping)) {
      return;
    }
    Map<String, Integer> lines = new HashMap<>();
    List<Node> merged = new ArrayList<>();
    for (NodeTuple entry : mapping.getValue()) {
      int line = entry.getKeyNode().getStartMark().getLine() + 1;
      Node node = entry.getValueNode();
      if (entry.getKeyNode().getTag().equals(Tag.MERGE)) {
        merged.addAll(node instanceof SequenceNode list ? list.getValue() : List.of(node));
      } else if (entry.getKeyNode() instanceof ScalarNode scalar) {
        String key = owner.reading().variables().unmask(scalar.getValue());
        Value value = new Value(owner.reading(), pathOf(key), line, node);
        Integer first = lines.putIfAbsent(key, line);
        if (first != null) {
          value.report("is already set on line " + first + "; remove one of them");
        }
        written.putIfAbsent(key, value);
      } else {
        owner
            .reading()
            .report(line, owner.path(), "a key must be a plain name; check the brackets");
      }
    }
    for (Node node : merged) {
      if (node instanceof MappingNode other) {
        collect(other, visited);
      } else {
        owner.report("\"<<\" merges keys; give it an alias, as in \"<<: *defaults\"");
      }
    }
  }

  private String pathOf(String key) {
    return owner.path().isEmpty() ? key : owner.path() + "." + key;
  }
}
