package io.tidegate.proxy.cli;

import java.util.Locale;

/** Numbers as an operator reads them. */
final class Figures {
  private Figures() {}

  static String count(double count) {
    return String.format(Locale.ROOT, "%,d", Math.round(count));
  }

  static String count(double count, String noun) {
    return count(count) + " " + noun + (Math.round(count) == 1 ? "" : "s");
  }

  static String percent(double fraction) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * fraction);
  }

  static String bytes(double bytes) {
    if (bytes < 1024) {
      return count(bytes, "byte");
    }
    int power = Math.min(4, (63 - Long.numberOfLeadingZeros((long) bytes)) / 10);
    return String.format(
        Locale.ROOT, "%.1f %cB", bytes / (1L << (10 * power)), "KMGT".charAt(power - 1));
  }

  static String time(double seconds) {
    long whole = (long) Math.ceil(seconds);
    if (whole < 60) {
      return whole + "s";
    }
    if (whole < 3600) {
      return whole / 60 + "m " + whole % 60 + "s";
    }
    return whole < 86_400
        ? whole / 3600 + "h " + whole / 60 % 60 + "m"
        : whole / 86_400 + "d " + whole / 3600 % 24 + "h";
  }
}
