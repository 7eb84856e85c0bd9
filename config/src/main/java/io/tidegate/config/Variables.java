package io.tidegate.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Substitutes environment variables. References are masked before the text is parsed and expanded
 * inside single values afterwards. So they work unquoted between YAML's brackets, mean nothing in a
 * comment, and a variable can never add structure to the file.
 */
final class Variables {
  private static final Pattern REFERENCE =
      Pattern.compile("\\$\\$\\{(?:\\w+})?|\\$\\{(?:([A-Za-z_]\\w*)(?::-([^}\\n]*))?})?");
  private static final Pattern MASK = Pattern.compile("\uE000(\\d{1,7})\uE001");

  private final Map<String, String> environment;
  private final List<MatchResult> references = new ArrayList<>();

  Variables(Map<String, String> environment) {
    this.environment = environment;
  }

  String mask(String text) {
    return REFERENCE
        .matcher(text)
        .replaceAll(
            found -> {
              references.add(((Matcher) found).toMatchResult());
              return "\uE000" + (references.size() - 1) + "\uE001";
            });
  }

  /** The text as it was written. */
  String unmask(String masked) {
    return replace(masked, MatchResult::group);
  }

  /** The text with its variables' values; throws IllegalArgumentException if one has none. */
  String expand(String masked) {
    return replace(masked, this::valueOf);
  }

  private String replace(String masked, Function<MatchResult, String> replacement) {
    return MASK.matcher(masked)
        .replaceAll(
            mask -> {
              int index = Integer.parseInt(mask.group(1));
              return index < references.size()
                  ? Matcher.quoteReplacement(replacement.apply(references.get(index)))
                  : mask.group();
            });
  }

  private String valueOf(MatchResult reference) {
    if (reference.group().startsWith("$$")) {
      return reference.group().substring(1);
    }
    String name = reference.group(1);
    if (name == null) {
      throw new IllegalArgumentException(
          "malformed variable; write ${NAME} or ${NAME:-default}, or $${ for a literal ${");
    }
    String value = environment.get(name);
    String fallback = reference.group(2);
    if (fallback != null && (value == null || value.isEmpty())) {
      return fallback;
    }
    if (value == null) {
      throw new IllegalArgumentException(
          "the environment variable %s is not set; set it, or write ${%s:-default}"
              .formatted(name, name));
    }
    return value;
  }
}
