package io.tidegate.bench;

import com.google.errorprone.annotations.FormatMethod;
import java.util.Locale;

/** A Markdown table that prints each row as it comes, so that a long run shows its results. */
final class Table {
  Table(String caption, String... columns) {
    System.out.println("\n" + caption + "\n");
    System.out.println("| " + String.join(" | ", columns) + " |");
    System.out.println("|" + "---|".repeat(columns.length));
  }

  /** Prints a row; the format separates cells with {@code " | "}. */
  @FormatMethod
  void row(String format, Object... cells) {
    System.out.println("| " + String.format(Locale.ROOT, format, cells) + " |");
  }
}
