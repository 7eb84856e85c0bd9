package io.tidegate.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Suggests what a misspelt word was meant to be. */
final class Spelling {
  private Spelling() {}

  /** "did you mean" with the nearest choice, or else the list of choices. */
  static String remedy(String word, Collection<String> choices) {
    return nearest(word, choices)
        .map(choice -> "did you mean " + Printable.quote(choice) + "?")
        .orElseGet(() -> "use one of: " + String.join(", ", choices));
  }

  static Optional<String> nearest(String word, Collection<String> choices) {
    String typed = word.toLowerCase(Locale.ROOT);
    return choices.stream()
        .filter(choice -> resembles(typed, choice))
        .min(Comparator.comparingInt(choice -> distance(typed, choice)));
  }

  private static boolean resembles(String typed, String choice) {
    int tolerance = Math.max(1, choice.length() / 3);
    if (typed.length() > 2 * choice.length() + tolerance) {
      return false;
    }
    return distance(typed, choice) <= tolerance
        || (typed.length() >= 4 && (choice.startsWith(typed) || typed.contains(choice)));
  }

  /** The edit distance, counting a swap of neighbours as one edit. */
  private static int distance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
