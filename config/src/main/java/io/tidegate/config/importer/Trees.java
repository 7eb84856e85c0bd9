package io.tidegate.config.importer;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;

/** Parses twemproxy's YAML and mcrouter's JSON. */
final class Trees {
  private static final int MAX_DEPTH = 50;
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  private Trees() {}

  static Tree yaml(String text) {
    try {
      Node document = new Yaml(new LoaderOptions()).compose(new StringReader(normalize(text)));
      if (document == null) {
        throw new Refusal(1, "the file is empty");
      }
      return convert("", document.getStartMark().getLine() + 1, document);
    } catch (MarkedYAMLException e) {
      int line = e.getProblemMark() == null ? 1 : e.getProblemMark().getLine() + 1;
      throw new Refusal(
          line, "not valid YAML: " + e.getProblem() + "; check it with nutcracker -t");
    } catch (YAMLException | IllegalArgumentException e) {
      throw new Refusal(1, "not valid YAML: " + e.getMessage());
    }
  }

  private static Tree convert(String path, int line, Node node) {
    if (node.getAnchor() != null) {
      throw new Refusal(line, "twemproxy has no anchors or aliases; write the values out");
    }
    if (node instanceof SequenceNode sequence) {
      List<Tree> items = new ArrayList<>();
      for (Node item : sequence.getValue()) {
        items.add(
            convert(path + "[" + items.size() + "]", item.getStartMark().getLine() + 1, item));
      }
      return new Tree(path, line, null, items, null);
    }
    if (node instanceof MappingNode mapping) {
      Map<String, Tree> entries = new LinkedHashMap<>();
      for (NodeTuple entry : mapping.getValue()) {
        int at = entry.getKeyNode().getStartMark().getLine() + 1;
        String key = convert(path, at, entry.getKeyNode()).text();
        Tree.put(entries, key, convert(Tree.below(path, key), at, entry.getValueNode()));
      }
      return new Tree(path, line, null, null, entries);
    }
    return new Tree(path, line, ((ScalarNode) node).getValue(), null, null);
  }

  static Tree json(String text) {
    try (JsonParser parser = JSON.createParser(normalize(text))) {
      if (parser.nextToken() == null) {
        throw new Refusal(1, "the file is empty");
      }
      Tree tree = convert("", parser, 0);
      if (parser.nextToken() != null) {
        throw new Refusal(
            parser.currentTokenLocation().getLineNr(),
            "more follows the config's last brace; remove it");
      }
      return tree;
    } catch (JsonProcessingException e) {
      int line = e.getLocation() == null ? 1 : e.getLocation().getLineNr();
      throw new Refusal(
          line,
          "not valid JSON: " + e.getOriginalMessage().replaceAll(" \\((for|start marker).*", ""));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Tree convert(String path, JsonParser parser, int depth) throws IOException {
    int line = parser.currentTokenLocation().getLineNr();
    if (depth > MAX_DEPTH) {
      throw new Refusal(line, "nested more than " + MAX_DEPTH + " levels deep");
    }
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      List<Tree> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(convert(path + "[" + items.size() + "]", parser, depth + 1));
      }
      return new Tree(path, line, null, items, null);
    }
    if (parser.currentToken() == JsonToken.START_OBJECT) {
      Map<String, Tree> entries = new LinkedHashMap<>();
      while (parser.nextToken() != JsonToken.END_OBJECT) {
        String key = new Tree(path, line, parser.currentName(), null, null).text();
        parser.nextToken();
        Tree.put(entries, key, convert(Tree.below(path, key), parser, depth + 1));
      }
      return new Tree(path, line, null, null, entries);
    }
    return new Tree(path, line, parser.getText(), null, null);
  }

  /** Drops what editors add: byte-order marks, carriage returns, a Ctrl-Z, blanks at line ends. */
  private static String normalize(String saved) {
    return saved
        .replaceAll("\\A\uFEFF++|\\x1a\\z", "")
        .replaceAll("\r\r?\n|\r", "\n")
        .lines()
        .map(String::stripTrailing)
        .collect(Collectors.joining("\n", "", "\n"));
  }
}
