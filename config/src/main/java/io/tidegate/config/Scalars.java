package io.tidegate.config;

import static io.tidegate.config.Printable.quote;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parsers for {@link Value#as}. They read the text, so quoting a value never changes its meaning.
 */
final class Scalars {
  private static final Pattern QUANTITY =
      Pattern.compile(
          "([+-]?(?:\\d[\\d_]{0,24}(?:\\.\\d{0,20})?|\\.\\d{1,20})(?:e[+-]?\\d{1,2})?) *([a-z%]*)");
  private static final Duration LONGEST = Duration.ofDays(7);

  private record Quantity(BigDecimal number, String unit) {
    static Quantity of(String text, String expected) {
      Matcher parts = QUANTITY.matcher(text.toLowerCase(Locale.ROOT));
      if (!parts.matches()) {
        throw not(text, expected);
      }
      return new Quantity(new BigDecimal(parts.group(1).replace("_", "")), parts.group(2));
    }

    double times(long factor) {
      return number.multiply(BigDecimal.valueOf(factor)).doubleValue();
    }

    boolean isWhole() {
      return number.stripTrailingZeros().scale() <= 0;
    }
  }

  private Scalars() {}

  static Function<String, Integer> integer(int min, int max) {
    String expected = "a whole number from " + min + " to " + max;
    return text -> {
      Quantity quantity = Quantity.of(text, expected);
      double value = quantity.times(1);
      if (!quantity.unit().isEmpty() || !quantity.isWhole() || value < min || value > max) {
        throw not(text, expected);
      }
      if (text.matches("[1-9]\\d{0,2}\\.000")) {
        throw new IllegalArgumentException(
            quote(text) + " is ambiguous; write it without the point");
      }
      return (int) value;
    };
  }

  /** Bytes. As in memcached, a kilobyte has 1,024. */
  static Function<String, Long> size(long min, long max) {
    String expected =
        "a size from " + spellSize(min) + " to " + spellSize(max) + ", in bytes, KB, MB or GB";
    return text -> {
      Quantity quantity = Quantity.of(text, expected);
      double bytes =
          quantity.times(
              switch (quantity.unit()) {
                case "", "b", "bytes" -> 1;
                case "k", "kb", "ki", "kib" -> 1 << 10;
                case "m", "mb", "mi", "mib" -> 1 << 20;
                case "g", "gb", "gi", "gib" -> 1 << 30;
                default -> throw not(text, expected);
              });
      if (bytes < min || bytes > max) {
        throw not(text, expected);
      }
      return (long) bytes;
    };
  }

  static String spellSize(long bytes) {
    List<String> units = List.of("", "KB", "MB", "GB");
    int power = Math.min(Long.numberOfTrailingZeros(bytes) / 10, units.size() - 1);
    return (bytes >> (10 * power)) + units.get(power);
  }

  /** A wait within a request, for which a bare number is milliseconds. */
  static Duration timeout(String text) {
    return duration(text, 1);
  }

  /** A longer time. It needs its unit, since a bare 30 could as well mean seconds. */
  static Function<String, Duration> period(long minMillis) {
    return text -> {
      Quantity quantity = Quantity.of(text, expectedTime(minMillis));
      if (quantity.unit().isEmpty() && quantity.number().signum() > 0) {
        throw new IllegalArgumentException(quote(text) + " needs a unit; add ms, s, m or h");
      }
      return duration(text, minMillis);
    };
  }

  private static String expectedTime(long minMillis) {
    return "a time from " + minMillis + "ms to 7d, such as 500ms, 10s or 30m";
  }

  private static Duration duration(String text, long minMillis) {
    String expected = expectedTime(minMillis);
    Quantity quantity = Quantity.of(text, expected);
    double millis =
        quantity.times(
            switch (quantity.unit()) {
              case "", "ms", "msec", "millis", "millisecond", "milliseconds" -> 1;
              case "s", "sec", "secs", "second", "seconds" -> 1000;
              case "m", "min", "mins", "minute", "minutes" -> 60_000;
              case "h", "hour", "hours" -> 3_600_000;
              case "d", "day", "days" -> 86_400_000;
              default -> throw not(text, expected);
            });
    boolean bareFraction =
        quantity.unit().isEmpty() && (!quantity.isWhole() || text.endsWith(".000"));
    if (bareFraction || millis < minMillis || millis > LONGEST.toMillis()) {
      throw not(text, expected);
    }
    return Duration.ofMillis(Math.round(millis));
  }

  static double fraction(String text) {
    String expected = "a fraction above 0 and at most 1, such as 0.9 or 90%";
    Quantity quantity = Quantity.of(text, expected);
    double value =
        switch (quantity.unit()) {
          case "" -> quantity.times(1);
          case "%" -> quantity.number().movePointLeft(2).doubleValue();
          default -> throw not(text, expected);
        };
    if (value <= 0 || value > 1) {
      throw not(text, expected);
    }
    return value;
  }

  static boolean bool(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw not(text, "true or false");
    };
  }

  static <E extends Enum<E>> Function<String, E> choice(Class<E> type) {
    Map<String, E> choices = new LinkedHashMap<>();
    for (E constant : type.getEnumConstants()) {
      choices.put(constant.name().toLowerCase(Locale.ROOT), constant);
    }
    return text -> {
      E chosen = choices.get(text.toLowerCase(Locale.ROOT).replace('-', '_'));
      if (chosen == null) {
        throw new IllegalArgumentException(
            "unknown value " + quote(text) + "; " + Spelling.remedy(text, choices.keySet()));
      }
      return chosen;
    };
  }

  /** A name or a path: any visible text. */
  static String label(String text) {
    if (text.isEmpty() || text.chars().anyMatch(Printable::isHidden)) {
      throw not(text, "some text without control or invisible characters");
    }
    return text;
  }

  static IllegalArgumentException not(String text, String expected) {
    return new IllegalArgumentException(quote(text) + " is not valid; write " + expected);
  }
}
