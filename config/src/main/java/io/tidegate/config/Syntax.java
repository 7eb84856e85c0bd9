package io.tidegate.config;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.reader.StreamReader;

/** Parses YAML or JSON to a tree that knows its lines. No tag in the text ever builds an object. */
final class Syntax {
  private static final int MAX_ALIASES = 1000;

  private static final List<Slip> SLIPS =
      List.of(
          new Slip("^[^#]*\t", "has a tab; replace it with spaces"),
          new Slip("^[^#]*\u00a0", "has a no-break space; replace it with a plain one"),
          new Slip("^```", "is a Markdown fence; remove it"),
          new Slip("^\\s*/[/*]", "is not a comment; start comments with #"),
          new Slip(
              "(?<![\"'])\\[[0-9a-fA-F.]*+:[0-9a-fA-F:.]*+]:",
              "needs its IPv6 address in quotes, as in \"[::1]:11211\""));

  /** A common cause of syntax errors, and how a line shows it. */
  private record Slip(Pattern sign, String remedy) {
    Slip(String sign, String remedy) {
      this(Pattern.compile(sign), remedy);
    }
  }

  private Syntax() {}

  /** The file's one document, or null after reporting why there is none. */
  static @Nullable Node parse(String saved, Reading reading) {
    String text = normalize(saved);
    List<String> lines = text.lines().toList();
    if (!isText(lines, reading)) {
      return null;
    }
    LoaderOptions options = new LoaderOptions();
    options.setMaxAliasesForCollections(MAX_ALIASES);
    List<Node> documents = new ArrayList<>();
    try {
      new Yaml(options)
          .composeAll(new StringReader(reading.variables().mask(text)))
          .forEach(documents::add);
    } catch (MarkedYAMLException e) {
      explain(e, lines, reading);
      return null;
    } catch (YAMLException | IllegalArgumentException e) {
      reading.report(1, "", "not valid YAML or JSON: " + e.getMessage());
      return null;
    }
    documents.removeIf(node -> node instanceof ScalarNode scalar && scalar.getValue().isEmpty());
    if (documents.isEmpty()) {
      reading.report(1, "", "the file is empty; it needs at least pools.NAME.servers");
      return null;
    }
    if (documents.size() > 1) {
      int line = documents.get(1).getStartMark().getLine() + 1;
      reading.report(line, "", "a second document starts here; remove the \"---\" above it");
      return null;
    }
    return documents.get(0);
  }

  private static String normalize(String saved) {
    // Besides byte-order marks, DOS tools leave a Ctrl-Z at the end.
    String text = saved.replaceAll("\\A\uFEFF+|\\x1a\\z", "").replaceAll("\r*\n|\r", "\n");
    // JSON may have tabs and escaped slashes. In YAML, tabs are harmless only on blank lines.
    return text.stripLeading().startsWith("{")
        ? text.replace('\t', ' ').replaceAll("(\\\\\\\\)|\\\\(/)", "$1$2")
        : text.replaceAll("(?m)^[ \t]++(?=#|$)", "");
  }

  private static boolean isText(List<String> lines, Reading reading) {
    for (int i = 0; i < lines.size(); i++) {
      int[] stray =
          lines.get(i).codePoints().filter(c -> !StreamReader.isPrintable(c)).limit(1).toArray();
      if (stray.length > 0) {
        reading.report(
            i + 1,
            "",
            "control character U+%04X; remove it, and save the file as UTF-8 text"
                .formatted(stray[0]));
        return false;
      }
    }
    return true;
  }

  private static void explain(MarkedYAMLException e, List<String> lines, Reading reading) {
    int line = lineOf(e.getProblemMark(), lines);
    int opened = e.getContextMark() == null ? line : lineOf(e.getContextMark(), lines);
    String context = opened == line ? "" : " (" + e.getContext() + " from line " + opened + ")";
    // The parser often stumbles only on the line after the slip.
    String remedy =
        IntStream.of(line, opened, Math.max(1, line - 1))
            .mapToObj(
                suspect -> slip(lines.get(suspect - 1)).map(slip -> "line " + suspect + " " + slip))
            .flatMap(Optional::stream)
            .findFirst()
            .orElse(
                "check the indentation, quotes and brackets, and that a space follows each key's colon");
    String problem =
        SecretReader.mayBeIn(lines.get(line - 1)) || SecretReader.mayBeIn(lines.get(opened - 1))
            ? "perhaps a secret needs quotes"
            : e.getProblem();
    reading.report(line, "", "not valid YAML or JSON: " + problem + context + "; " + remedy);
  }

  private static int lineOf(@Nullable Mark mark, List<String> lines) {
    return mark == null ? 1 : Math.min(mark.getLine() + 1, lines.size());
  }

  private static Optional<String> slip(String line) {
    return SLIPS.stream()
        .filter(slip -> slip.sign().matcher(line).find())
        .map(Slip::remedy)
        .findFirst();
  }
}
